"""School bus stops and routes."""
