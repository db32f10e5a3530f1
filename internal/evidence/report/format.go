// Package report gathers the evidence about a project, and writes it as one
// printable HTML page and as JSON. Apart from the diagrams, the page is drawn from the JSON's data alone.
package report

import (
	"encoding/json"
	"io"
	"time"

	"github.com/fplc-runtime/fplc/internal/evidence/residual"
	"github.com/fplc-runtime/fplc/internal/logic/diagram"
)

// format rises when a field is removed or changes its meaning, and not when one is added.
const format = 1

// Report is the JSON file. docs/assessors/report.md describes its fields, whose names must not change.
type Report struct {
	Format      int              `json:"format"`
	Date        string           `json:"date"`
	Version     string           `json:"fplc_version"`
	Notice      string           `json:"notice"`
	Project     Project          `json:"project"`
	Verdict     Status           `json:"verdict"`
	Checks      List[Check]      `json:"checks"`
	Functions   List[Function]   `json:"functions"`
	Flow        Flow             `json:"cause_and_effect"`
	Connections List[Connection] `json:"connections"`
	Residuals   List[Residual]   `json:"residual_errors"`
	Campaign    *Campaign        `json:"campaign"`
	Memory      *Memory          `json:"memory,omitempty"`
	Scenarios   List[Scenario]   `json:"scenarios"`
	Coverage    Coverage         `json:"coverage"`
	Proofs      Proofs           `json:"proofs"`
	Conversions List[Remark]     `json:"conversions"`
	Warnings    List[Remark]     `json:"warnings"`

	// drawings are for the page alone.
	drawings []diagram.Body
}

// WriteJSON writes the report for programs to read.
func (r *Report) WriteJSON(w io.Writer) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(r)
}

// List is a slice that is never null in JSON.
type List[T any] []T

// MarshalJSON implements json.Marshaler.
func (l List[T]) MarshalJSON() ([]byte, error) { return json.Marshal(append([]T{}, l...)) }

// Status is the outcome of a check, or of them all.
type Status string

// The statuses. A verdict is Passed, Incomplete or Failed.
const (
	Passed Status = "passed"
	// Review is something that a person must judge.
	Review Status = "review"
	// Incomplete is evidence that could not be had.
	Incomplete Status = "incomplete"
	Failed     Status = "failed"
)

// Check is one line of the verdict.
type Check struct {
	ID      string `json:"id"`
	Status  Status `json:"status"`
	Summary string `json:"summary"`
}

// Project says what was examined.
type Project struct {
	Name      string        `json:"name"`
	Signature string        `json:"signature"`
	Cycle     time.Duration `json:"cycle_ns"`
	MaxCycle  time.Duration `json:"max_cycle_ns"`
	Logic     List[string]  `json:"logic"`
}

// Remark is a text about a place in a file, whose name is relative to the project's folder.
type Remark struct {
	File   string `json:"file"`
	Line   int    `json:"line"`
	Column int    `json:"column"`
	Text   string `json:"text"`
}

// Property is a name and a value, both for people to read.
type Property struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Function is a declared safety function.
type Function struct {
	Name        string       `json:"name"`
	Description string       `json:"description"`
	RequiredSIL int          `json:"required_sil"`
	Inputs      List[string] `json:"inputs"`
	Outputs     List[string] `json:"outputs"`
	// Demands are the alternatives, and Demand has the values of them all.
	Demands           List[List[Property]] `json:"demands"`
	Demand            List[Property]       `json:"demand"`
	Resets            List[string]         `json:"reset"`
	Restart           string               `json:"restart"`
	Connections       List[string]         `json:"connections"`
	ProcessSafetyTime time.Duration        `json:"process_safety_time_ns"`
	// Parts add up to Response.Calculated.
	Parts          List[Part] `json:"response_parts"`
	Response       Response   `json:"response"`
	SlowedResponse Response   `json:"slowed_response"`
	TimeStatus     Status     `json:"time_status"`
	Budget         Budget     `json:"budget"`
}

// Part is one stretch of a response time. Fault marks the time to notice a fault.
type Part struct {
	Name     string        `json:"name"`
	Duration time.Duration `json:"duration_ns"`
	Fault    bool          `json:"fault"`
}

// Response sets a calculated time beside the campaign's worst, which may be nil.
type Response struct {
	Calculated time.Duration `json:"calculated_ns"`
	Measured   *Measured     `json:"measured"`
}

// Measured is a response in virtual time, and the case that gave it.
type Measured struct {
	Time time.Duration `json:"time_ns"`
	Case string        `json:"case"`
}

// Budget holds a function's connections against its SIL.
type Budget struct {
	// Limit is 1 % of the SIL's PFH, and Highest is the rate of the worst connection.
	Limit   float64 `json:"limit_per_hour"`
	Highest float64 `json:"highest_per_hour"`
	Sum     float64 `json:"sum_per_hour"`
	Status  Status  `json:"status"`
}

// Flow is the cause-and-effect matrix, without its empty cells.
type Flow struct {
	Inputs  List[Signal] `json:"inputs"`
	Outputs List[Signal] `json:"outputs"`
	Links   List[Link]   `json:"links"`
}

// Signal is a row or a column of the matrix.
type Signal struct {
	Name string `json:"name"`
	Safe bool   `json:"safe"`
}

// Link is a cell of the matrix.
type Link struct {
	Input     string       `json:"input"`
	Output    string       `json:"output"`
	Kind      LinkKind     `json:"kind"`
	Functions List[string] `json:"functions"`
}

// LinkKind says how the logic and the declared functions agree on a link.
type LinkKind string

// The kinds of link.
const (
	// Declared is in the logic and in a function, and Missing only in a function.
	Declared LinkKind = "declared"
	Missing  LinkKind = "missing"
	// Undeclared leads from a safe input to a function's output, but no function names the two together.
	Undeclared LinkKind = "undeclared"
	// Other has a plain end, or an output that is in no function.
	Other LinkKind = "other"
)

// Connection is a safety connection, or a module of plain I/O.
type Connection struct {
	Name         string         `json:"name"`
	Station      string         `json:"station"`
	Channel      string         `json:"channel"`
	Profile      string         `json:"profile"`
	Role         string         `json:"role"`
	InputOctets  int            `json:"input_octets"`
	OutputOctets int            `json:"output_octets"`
	Watchdog     time.Duration  `json:"watchdog_ns"`
	Parameters   List[Property] `json:"parameters"`
	// Safety is nil for plain I/O.
	Safety *Safety `json:"safety"`
}

// Safety is what only a connection with a safety layer has.
type Safety struct {
	Source        uint32        `json:"source"`
	Destination   uint32        `json:"destination"`
	CRCBits       int           `json:"crc_bits"`
	DeviceDelay   time.Duration `json:"device_delay_ns"`
	ChannelDelay  time.Duration `json:"channel_delay_ns"`
	LeastWatchdog time.Duration `json:"least_watchdog_ns"`
	TimingClause  string        `json:"timing_clause"`
	Rate          float64       `json:"residual_rate_per_hour"`
}

// Residual is the assessment that some connections share.
type Residual struct {
	Connections List[string] `json:"connections"`
	// InFunction is false if no function uses them. They are then rated as for SIL 3, and not judged.
	InFunction bool                 `json:"in_function"`
	Assessment *residual.Assessment `json:"assessment"`
}

// Campaign is the fault matrix.
type Campaign struct {
	// Seed is a string in JSON, where a number may lose digits.
	Seed       uint64 `json:"seed,string"`
	Phases     int    `json:"phases"`
	Start      string `json:"start_scenario"`
	Cases      int    `json:"cases"`
	Violations int    `json:"violations"`
	// Connections name the cells of each fault.
	Connections List[string]    `json:"connections"`
	Faults      List[Fault]     `json:"faults"`
	Functions   List[Exercises] `json:"functions"`
	// Findings has the first violation of each kind.
	Findings List[Finding] `json:"findings"`
}

// Exercises counts the cases that try one function's demands and its restart interlock.
type Exercises struct {
	Name       string `json:"name"`
	Cases      int    `json:"cases"`
	Violations int    `json:"violations"`
	// Undecided says why some case could not be watched to its end, or is empty.
	Undecided string `json:"undecided"`
}

// Fault is one kind of injected fault.
type Fault struct {
	Name        string     `json:"name"`
	Clause      string     `json:"clause"`
	Description string     `json:"description"`
	Cells       List[Cell] `json:"cells"`
}

// Cell counts the cases of one fault on one connection.
type Cell struct {
	Cases      int `json:"cases"`
	Passivated int `json:"passivated"`
	Violations int `json:"violations"`
}

// Finding is a violation, with the text of a scenario that repeats it.
type Finding struct {
	Case     string `json:"case"`
	Problem  string `json:"problem"`
	Scenario string `json:"scenario"`
}

// Scenario is one scenario's result. Failure is nil unless its status is Failed.
type Scenario struct {
	Name        string        `json:"name"`
	Description string        `json:"description"`
	Status      Status        `json:"status"`
	Elapsed     time.Duration `json:"virtual_time_ns"`
	Failure     *Remark       `json:"failure"`
}

// Coverage is what the scenarios reached together.
type Coverage struct {
	Branches       Tally             `json:"branches"`
	States         Tally             `json:"block_states"`
	MissedBranches List[Remark]      `json:"missed_branches"`
	Pins           List[PinCoverage] `json:"block_pins"`
}

// Tally is a part of a whole.
type Tally struct {
	Reached int `json:"reached"`
	Total   int `json:"total"`
}

// PinCoverage is which values of a block's diagnosis pin were seen.
type PinCoverage struct {
	Name   string      `json:"name"`
	States Tally       `json:"states"`
	Missed List[State] `json:"missed"`
}

// State is a value of a diagnosis pin. A healthy machine reaches those that are Ordinary.
type State struct {
	Name     string `json:"name"`
	Meaning  string `json:"meaning"`
	Ordinary bool   `json:"ordinary"`
}
