package engine

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/require"

	"github.com/fplc-runtime/fplc/fblocks"
	"github.com/fplc-runtime/fplc/internal/project/plan"
)

func TestTheLogicReadsADevicesDiagnoses(t *testing.T) {
	r := newRig(t, twoConnections("profisafe"), passThrough("faults, others : RDIAG; alarms : RALRM; came, went : INT;", `
faults(REQ := TRUE, ID := io.Diag_ID); others(REQ := TRUE, ID := other.Diag_ID); alarms(ENABLE := TRUE, F_ID := io.Diag_ID);
IF alarms.NEW AND alarms.GONE THEN went := went + 1; ELSIF alarms.NEW THEN came := came + 1; END_IF;`))
	r.run(settle)
	r.expect("main.faults.VALID", "TRUE", "main.faults.COUNT", "0", "main.came", "0")
	r.set("sim.io.link", "CUT")
	r.run(settle)
	r.set("sim.io.link", "OK")
	r.run(2 * cycle)
	r.expect("main.faults.COUNT", "1", "main.faults.CODE", "78", "main.others.COUNT", "0", "main.came", "1", "main.went", "0")
	r.run(settle)
	r.press("main.ack")
	r.run(settle)
	r.expect("main.faults.COUNT", "0", "main.alarms.GONE", "TRUE", "main.came", "1", "main.went", "1")
}

func TestADiagnosisCannotDriveASafeOutput(t *testing.T) {
	_, err := load(t, twoConnections("profisafe"), passThrough("faults : RDIAG;", "faults(REQ := TRUE, ID := io.Diag_ID); io.x := faults.VALID;"))
	require.ErrorContains(t, err, "plain")
}

func TestTheDiagnosisBlocksTakeNoNameAway(t *testing.T) {
	r := newRig(t, strings.ReplaceAll(twoConnections("profisafe"), "level", "diag_id"), `PROGRAM main VAR n : INT; END_VAR n := other.Diag_ID.Value; END_PROGRAM`)
	r.run(settle)
	r.expect("main.n", "-300")

	own := fblocks.Must(fblocks.Declare(fblocks.Declaration{Name: "RDiag"}, bomb{}))
	types, err := plan.WithLibraries([]*fblocks.Type{own})
	require.NoError(t, err)
	require.Len(t, types, len(plan.Libraries()))
	require.Contains(t, types, own)
}
