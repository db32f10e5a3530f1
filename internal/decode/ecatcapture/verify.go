package ecatcapture

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/fplc-runtime/fplc/fsoe"
	"github.com/fplc-runtime/fplc/internal/decode/pdulog"
)

// verify remarks on the PDUs at which something happens, and returns the connection's line of the summary.
func (a *analysis) verify(c connection) string {
	name := fmt.Sprintf("FSoE with %s at 0x%X", a.owner(c.master.address()), c.master.address())
	masters := c.master.collect(-1)
	if c.slave == nil {
		a.PDUs[pdulog.Unverified] += len(masters)
		result := fmt.Sprintf("%s: no slave's PDUs answer the master's %d with a good CRC", name, len(masters))
		a.Failure = cmp.Or(a.Failure, result)
		return result
	}
	var tally pdulog.Tally
	last := map[bool]fsoe.Command{}
	follow(masters, c.slave.collect(-1), func(pdu change, fromMaster bool, e pdulog.Explanation) {
		a.now = pdu.moment
		tally[e.Verdict]++
		a.PDUs[e.Verdict]++
		// The decoder puts what the set-up data mean after a colon.
		command := fsoe.Command(pdu.data[0])
		if a.all || e.Verdict == pdulog.Wrong || command != last[fromMaster] || command == fsoe.Reset || strings.Contains(e.Content, ":") {
			a.say("%s %s %-5v %s; %s", name, map[bool]string{true: ">", false: "<"}[fromMaster], e.Verdict, e.Content, e.Check)
		}
		last[fromMaster] = command
		if e.Verdict == pdulog.Wrong && (a.firstWrong == 0 || pdu.number < a.firstWrong) {
			a.firstWrong, a.Failure = pdu.number, fmt.Sprintf("frame %d: a PDU of %s does not verify: %s", pdu.number, name, e.Check)
		}
	})
	return fmt.Sprintf("%s (%d octets, and %d back at 0x%X): %v", name, c.master.size, c.slave.size, c.slave.address(), tally)
}
