//go:build linux

// Package compat holds today's tree to what each release promised. It builds the
// release from git, asks both the same questions, and compares their answers.
// See docs/contributors/compatibility.md.
package compat

// releases has the commit or the tag of each release.
var releases = []string{
	"3955f32",
}

// upgrading lists the deliberate corrections, with their reasons.
const upgrading = "../../docs/commissioning/upgrading.md"

// corrections tie what the checks see of them to that page's headings. A difference that does not occur fails.
var corrections = []correction{
	{"3955f32", "Bits in wide items", "projects", []string{
		"wide-bits signature: was a907a1b54345d7bed2cf2794177dc60df8b97b725d6214b016672f5abe871a8d, is 37d2fc20d5d22894ab7f80bee4d69c2fbe20a43b3027e67901b43075709f1db0",
	}},
	{"3955f32", "Spellings of an address", "cases", []string{
		"language/address-spelling/right.test.yaml: was status 1, is status 0",
	}},
	{"3955f32", "A start with no reset", "cases", []string{
		"language/start-reset/power-on.test.yaml: was status 1, is status 0",
	}},
	{"3955f32", "Lost signals", "cases", []string{
		"restart/ftrig-reset/stuck.test.yaml: was status 1, is status 0",
		"restart/guard-start-reset/power-on.test.yaml: was status 1, is status 0",
		"restart/own-vote/lost.test.yaml: was status 1, is status 0",
		"restart/stuck-reset-srdo/stuck.test.yaml: was status 1, is status 0",
		"restart/two-hand/acknowledge.test.yaml: was status 1, is status 0",
		"restart/two-hand/power-on.test.yaml: was status 1, is status 0",
		"restart/two-resets/lost.test.yaml: was status 1, is status 0",
	}},
	{"3955f32", "Latches and locks", "cases", []string{
		"restart/channel-bound/t.test.yaml: was status 1, is status 0",
		"restart/device-failure/failed.test.yaml: was status 1, is status 0",
		"restart/energise-latch/t.test.yaml: was status 1, is status 0",
		"restart/latch-start/power-on.test.yaml: was status 1, is status 0",
		"restart/two-keys/one-key.test.yaml: was status 1, is status 0",
	}},
	{"3955f32", "Latches and locks", "state", []string{
		"full disk: Io.StoredFault: was 0, is 1",
		"full disk: blank.StoredFault: was 0, is 1",
		"full disk: blank.State in the end: was 2, is 4",
		"unclean end: Io.StoredFault: was 0, is 1",
		"unclean end: blank.StoredFault: was 0, is 1",
		"unclean end: blank.State in the end: was 2, is 4",
	}},
	{"3955f32", "Retained timers and counters", "cases", []string{
		"language/retain-tof/stop.test.yaml: was status 1, is status 0",
		"restart/retain-ctu/t.test.yaml: was status 1, is status 0",
	}},
	{"3955f32", "Checks that find more", "cases", []string{
		"evidence/slow-task-globals, check: was status 0, is status 1",
	}},
	{"3955f32", "Checks that find more", "calls", []string{
		"fplc faults ../../examples/press --out TestFaultsPassesEveryExamplepress/001: the exit status: was 0, is 1",
		"fplc report ../../examples/press --phases 1 --html TestReportPassesEveryExamplepress/001/report.html: the exit status: was 0, is 1",
		"fplc report ../../examples/robot-cell --phases 1 --html TestReportPassesEveryExamplerobot-cell/001/report.html: the exit status: was 0, is 1",
		`fplc report ../../examples/press --phases 1 --html TestReportPassesEveryExamplepress/001/report.html: writes 001/report.json .verdict "passed": is gone`,
		`fplc report ../../examples/robot-cell --phases 1 --html TestReportPassesEveryExamplerobot-cell/001/report.html: writes 001/report.json .verdict "passed": is gone`,
	}},
	{"3955f32", "Checks that find more", "json", []string{
		`report .verdict "passed": is gone`, // an input of remarks does not switch off
	}},
	{"3955f32", "Modbus", "modbus", []string{
		"stop bits with parity=none: was 1, is 2",
		"connections for two units: was 2, is 1",
	}},
}
