-- OSRM's rules for cars, adapted to a bus or a truck. prepare.py puts a table `vehicle` above this text, with the
-- fields of a Profile. One-way streets, turn restrictions, speed limits and barriers are OSRM's own.

api_version = 4

local car = require('car')

-- OpenStreetMap's access keys for each vehicle, the most specific first. They also select the exceptions to one-way
-- streets and turn restrictions, such as oneway:bus=no and except=psv.
local ACCESS_KEYS = {
  bus = { 'bus', 'psv', 'motor_vehicle', 'vehicle' },
  truck = { 'hgv', 'motor_vehicle', 'vehicle' },
}
local TOP_KMH = { bus = 90, truck = 85 }
local keys = ACCESS_KEYS[vehicle.vehicle]

local function setup()
  local profile = car.setup()
  profile.vehicle_height = vehicle.height_m
  profile.vehicle_length = vehicle.length_m
  profile.vehicle_width = vehicle.width_m
  profile.vehicle_weight = vehicle.weight_t * 1000
  profile.excludable = Sequence {} -- runcut excludes no class of road, and each would be built apart.
  if not keys then
    return profile
  end

  profile.restrictions = Sequence { table.unpack(keys) }
  profile.access_tags_hierarchy = Sequence { table.unpack(keys) }
  table.insert(profile.access_tags_hierarchy, 'access')
  for _, key in ipairs(keys) do
    profile.access_tag_whitelist[key] = true
    profile.access_tag_blacklist[key] = nil
  end
  profile.vehicle_max_speed = TOP_KMH[vehicle.vehicle]
  profile.properties.u_turn_penalty = 60 -- Seconds. A long vehicle has to reverse, or to go round a block.

  if vehicle.vehicle == 'bus' then
    profile.speeds.highway.busway = 40
    profile.barrier_whitelist.bus_trap = true
    profile.barrier_whitelist.sump_buster = true
  end
  return profile
end

local function is_contraflow(value)
  return value == 'opposite_lane' or value == 'opposite'
end

local function process_way(profile, way, result, relations)
  -- A platform is tagged bus=yes for the buses that call at it, not for any that may drive on it.
  if way:get_value_by_key('highway') == 'platform' or way:get_value_by_key('public_transport') == 'platform' then
    return
  end
  -- A bus lane against a one-way street opens it to buses both ways. OSRM then reads only oneway:bus and the like.
  local has_contraflow = vehicle.vehicle == 'bus'
    and (is_contraflow(way:get_value_by_key('busway'))
      or is_contraflow(way:get_value_by_key('busway:left'))
      or is_contraflow(way:get_value_by_key('busway:right')))
  profile.oneway_handling = has_contraflow and 'specific' or true
  car.process_way(profile, way, result, relations)
end

return {
  setup = setup,
  process_way = process_way,
  process_node = car.process_node,
  process_turn = car.process_turn,
}
