PROGRAM Starter
  VAR
    start : BOOL AT %IX0.0;
    stop, motor : BOOL;
    scaled : INT;
    twice : Scale;
  END_VAR

{"name": "Starter", "rungs": [
  {"comment": "A seal-in", "nodes": [
    {"id": "left", "type": "powerRail", "position": {"x": 0, "y": 30}, "data": {"variant": "left"}},
    {"id": "open", "type": "parallel", "position": {"x": 20, "y": 50}, "data": {}},
    {"id": "c1", "type": "contact", "position": {"x": 70, "y": 40}, "data": {"variant": "default", "variable": {"name": "start"}}},
    {"id": "c2", "type": "contact", "position": {"x": 70, "y": 120}, "data": {"variant": "default", "variable": {"name": "motor"}}},
    {"id": "close", "type": "parallel", "position": {"x": 140, "y": 50}, "data": {}},
    {"id": "c3", "type": "contact", "position": {"x": 190, "y": 40}, "data": {"variant": "negated", "variable": {"name": "stop"}}},
    {"id": "k1", "type": "coil", "position": {"x": 300, "y": 40}, "data": {"variant": "default", "variable": {"name": "motor"}}}],
   "edges": [
    {"source": "left", "target": "open"}, {"source": "open", "target": "c1"}, {"source": "open", "target": "c2"}, {"source": "c1", "target": "close"},
    {"source": "c2", "target": "close"}, {"source": "close", "target": "c3"}, {"source": "c3", "target": "k1"}]},
  {"nodes": [
    {"id": "left2", "type": "powerRail", "position": {"x": 0, "y": 30}, "data": {"variant": "left"}},
    {"id": "c4", "type": "contact", "position": {"x": 70, "y": 10}, "data": {"variant": "default", "variable": {"name": "motor"}}},
    {"id": "b1", "type": "block", "position": {"x": 200, "y": 10}, "data": {"variant": {"name": "Scale", "type": "function-block"}, "variable": {"name": "twice"},
      "inputHandles": [{"id": "EN"}], "outputHandles": [{"id": "ENO"}, {"id": "result"}]}},
    {"id": "v1", "type": "variable", "position": {"x": 300, "y": 10}, "data": {"variant": "output", "variable": {"name": ""}}},
    {"id": "v2", "type": "variable", "position": {"x": 300, "y": 20}, "data": {"variant": "output", "variable": {"name": "scaled"}}}],
   "edges": [
    {"source": "left2", "target": "c4"}, {"source": "c4", "target": "b1", "targetHandle": "EN"},
    {"source": "b1", "sourceHandle": "ENO", "target": "v1"}, {"source": "b1", "sourceHandle": "result", "target": "v2"}]}]}
END_PROGRAM
