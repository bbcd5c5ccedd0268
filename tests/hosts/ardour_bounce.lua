-- Puts a recording on a stereo track with Earspan, automates Factor, and exports the master bus.
--
-- Usage: ardour7-lua ardour_bounce.lua FOLDER RATE FRAMES PRESET_ID
-- It reads in.wav and factor.csv in FOLDER, and writes bounce.wav there. ardour_check.py sets all this up.

local folder, rate, frames, preset = arg[1], tonumber(arg[2]), tonumber(arg[3]), arg[4]
local project = folder .. "/project"

-- Only Ardour's window can import sound, so the recording is written into an empty project's file.
local function open_project_with_recording()
  assert(create_session(project, "project", rate), "Ardour made no project")
  Session:save_state("", false, false, false, false, false)
  close_session()

  local source = '<Source name="%s/in.wav" origin="%s/in.wav" type="audio" flags="" id="%d" channel="%d"/>'
  local sources = source:format(folder, folder, 9001, 0) .. source:format(folder, folder, 9002, 1)
  local region = ([[<Region name="in" id="9003" type="audio" start="0" length="%d" whole-file="1" channels="2"
    source-0="9001" source-1="9002" master-source-0="9001" master-source-1="9002"/>]]):format(frames)
  local path = project .. "/project.ardour"
  local text = ARDOUR.LuaAPI.file_get_contents(path):gsub("<(%a+)/>", {
    Sources = "<Sources>" .. sources .. "</Sources>",
    Regions = "<Regions>" .. region .. "</Regions>",
  })
  assert(io.open(path, "w")):write(text):close()

  assert(load_session(project, "project"), "Ardour did not open the project")
  return ARDOUR.RegionFactory.region_by_id(PBD.ID("9003"))
end

local function add_track(recording)
  local last = ARDOUR.PresentationInfo.max_order
  local track = Session:new_audio_track(2, 2, nil, 1, "Recording", last, ARDOUR.TrackMode.Normal, false):front()
  local region = ARDOUR.RegionFactory.clone_region(recording, true, false):to_audioregion()
  region:set_fade_in_active(false)
  region:set_fade_out_active(false)
  track:playlist():add_region(region, Temporal.timepos_t(0), 1, false)
  return track
end

local function add_earspan(track)
  local processor = ARDOUR.LuaAPI.new_plugin(Session, "Earspan", ARDOUR.PluginType.VST3, "")
  assert(not processor:isnil(), "Ardour did not load Earspan")
  assert(track:add_processor_by_index(processor, 0, nil, true) == 0, "Earspan does not fit a stereo track")
  return processor:to_insert()
end

local function parameter_index(plugin, name)
  for index = 0, plugin:parameter_count() - 1 do
    if plugin:parameter_label(index) == name then
      return index
    end
  end
  error("Earspan has no parameter " .. name)
end

local function automate_factor(insert)
  -- The fixed filters are linear, so the comparison shows the automation's timing alone.
  assert(ARDOUR.LuaAPI.set_plugin_insert_param(insert, parameter_index(insert:plugin(0), "Follow"), 0))
  local index = parameter_index(insert:plugin(0), "Factor")
  local _, points = ARDOUR.LuaAPI.plugin_automation(insert, index)
  for seconds, factor in ARDOUR.LuaAPI.file_get_contents(folder .. "/factor.csv"):gmatch("([%d.]+),([%d.]+)") do
    points:add(Temporal.timepos_t(math.floor(seconds * rate)), tonumber(factor), false, false)
  end
  local parameter = Evoral.Parameter(ARDOUR.AutomationType.PluginAutomation, 0, index)
  insert:to_automatable():automation_control(parameter, false):set_automation_state(ARDOUR.AutoState.Play)
end

local function bounce()
  local export = Session:simple_export()
  export:set_name("bounce")
  export:set_folder(folder)
  export:set_range(0, frames)
  assert(export:set_preset(preset), "Ardour did not find the export preset")
  assert(export:check_outputs(), "the master bus has no outputs")
  assert(export:run_export(), "the export failed")
end

assert(AudioEngine:set_backend("None (Dummy)", "", ""), "Ardour has no dummy backend")
automate_factor(add_earspan(add_track(open_project_with_recording())))
bounce()
close_session()
