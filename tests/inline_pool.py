from runcut.studies import worker
from runcut.studies.pool import Reply


class Inline:
    """Serves in this process, which spares each test a worker's imports. The last job sent ends first."""

    retries = 0

    def __init__(self, slots, sent):
        self.slots, self._sent, self._waiting = slots, sent, []

    def send(self, name, parcel, _):
        self._sent.append((name, parcel))
        self._waiting.append((name, parcel))

    def receive(self, timeout):
        name, parcel = self._waiting.pop()
        return Reply(name, "inline", worker.serve(parcel))

    def stop(self, study):
        worker.stop(study)

    def close(self):
        pass
