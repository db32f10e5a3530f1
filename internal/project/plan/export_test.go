package plan

var SignFunction = signFunction
