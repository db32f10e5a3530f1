package kernel

import (
	"cmp"
	"fmt"

	"github.com/fplc-runtime/fplc/supervise"
)

// trust is how far the cores' results may be sent.
type trust uint8

const (
	sound trust = iota
	// renewed cores were made anew after a flaw. They send fail-safe values until a restart.
	renewed
	// silent follows a second flaw. No core runs, and zeros are sent until a restart.
	silent
)

const lostAtRestart = "retained values or changed parameters could not be verified, and were set back; the journal names them"

// pairUp prepares the checks for cores that have just opened their connections.
func (k *Kernel) pairUp() {
	for i := range k.links {
		k.links[i].source = &k.first.taps[i]
	}
	if k.second != nil {
		k.comparator = newComparator(k.first, k.second)
	}
	k.code.begin(k.cores)
}

// distrust enters the fault state with nothing of what the cores held, since it is unknown which is right.
func (k *Kernel) distrust(cause string) {
	again, verified := k.trust != sound, firstBroken(k.code.original) == ""
	if k.trust = renewed; again || !verified {
		k.trust = silent
	}
	if again {
		k.Note("", "nothing but zeros is sent until a restart: "+cause)
		cause = k.first.status.Cause
	}
	for _, c := range k.cores {
		c.status.State, c.status.Cause, c.faultShown = supervise.Fault, cause, c.status.Scan
		if !again {
			c.setAlarm(RuntimeAlarm, true, cause, "")
		}
	}
	k.renew(false, verified)
}

// prepareRestart sees that the logic restarts from verified code, and with the values that the operator could see.
func (k *Kernel) prepareRestart() error {
	if firstBroken(k.code.original) != "" {
		return errProgramDamaged
	}
	damaged := ""
	for _, c := range k.cores {
		damaged = cmp.Or(damaged, firstBroken(c.seals))
	}
	if damaged != "" {
		k.Note("", k.describe(flaw{kind: damagedCode, text: damaged})+"; the kernels are made anew")
	}
	if k.trust != sound {
		k.eachLink((*link).dropFrame)
	}
	if (k.trust != sound || damaged != "") && k.renew(k.trust != sound, true) {
		k.trust = max(k.trust, renewed)
		k.Fail(lostAtRestart)
		return errLostAtRestart
	}
	k.trust = sound
	return nil
}

func (k *Kernel) describe(f flaw) string {
	switch f.kind {
	case blindComparator:
		return "the twin's comparator failed its self-test"
	case damagedCode:
		return f.text + " changed in memory, and does not match its digest"
	case otherDigest:
		if k.first.resource.FaultState {
			return "the other processor's digest of the scan differs; if only this one has the resource's fault state, set that on both"
		}
		return "the other processor's digest of the scan differs"
	case missingDigest:
		return "the other processor gave no digest of the scan"
	}
	return "the twin's kernels differ in " + k.difference(f)
}

func (k *Kernel) difference(f flaw) string {
	first, second := k.first, k.second
	switch {
	case first.status.Cause != second.status.Cause:
		return fmt.Sprintf("their faults: the first has %s, and the second %s", cmp.Or(first.status.Cause, "none"), cmp.Or(second.status.Cause, "none"))
	case f.kind == otherCondition:
		return conditionNames[f.at/8]
	case f.kind == otherRecords:
		return "a record for " + k.plan.Stations[f.at].Name
	case f.kind == otherPDU:
		return "the PDU for " + k.plan.connectionSending(f.at)
	}
	return fmt.Sprintf("%s (0x%02X against 0x%02X at octet %d)", k.plan.Describe(f.at), first.machine.State()[f.at], second.machine.State()[f.at], f.at)
}

// Describe says what lies at an offset in a machine's memory.
func (p *Plan) Describe(offset int) string {
	if shadow := p.Code.Shadow; shadow > 0 && offset >= shadow {
		return "the doubt of " + p.Name(offset-shadow)
	}
	return p.Name(offset)
}

// connectionSending names the connection that has an offset in the stations' outgoing images, laid end to end.
func (p *Plan) connectionSending(offset int) string {
	for _, station := range p.Stations {
		for i, slot := range station.Channel.Slots {
			if offset >= slot.Send.Offset && offset < slot.Send.Offset+slot.Send.Size {
				return station.Connections[i].Name
			}
		}
		offset -= station.Channel.SendSize
	}
	return "no connection"
}
