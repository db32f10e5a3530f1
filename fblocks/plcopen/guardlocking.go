package plcopen

import "github.com/fplc-runtime/fplc/fblocks"

// GuardLocking is SF_GuardLocking: a guard that stays locked until the zone behind it is safe.
type GuardLocking struct {
	Common
	GuardMonitoring bool `fb:"in,S_GuardMonitoring,safe" doc:"The guard is closed"`
	SafetyActive    bool `fb:"in,S_SafetyActive,safe" doc:"The zone is safe, for example at a standstill"`
	GuardLock       bool `fb:"in,S_GuardLock,safe" doc:"The lock reports that it is engaged"`
	UnlockRequest   bool `fb:"in,UnlockRequest" doc:"A rising edge asks for access; FALSE locks the closed guard again"`
	Restart
	GuardLocked bool `fb:"out,S_GuardLocked,safe" doc:"The guard is closed and locked, and operation is permitted"`
	UnlockGuard bool `fb:"out,S_UnlockGuard,safe" doc:"Releases the lock"`

	doubts [4]fblocks.Doubt `doubt:"S_GuardMonitoring,S_SafetyActive,S_GuardLock,UnlockRequest"`
}

var guardLockingType = declare("SF_GuardLocking", GuardLocking{}, guardLockingTable,
	"Keeps a guard locked until the zone behind it is safe, and permits operation only while it is closed and locked.",
	"fair. The transitions come from an academic implementation by RWTH Aachen alone; "+
		"pins and the normal sequence from Schneider Electric's and CODESYS's help. "+
		"The sources leave open what happens when S_SafetyActive falls while the lock is released. "+
		"Here S_UnlockGuard falls in the same call, with error 16#C004, so the guard needs an escape release.")

const (
	guardClosed condition = 1 << iota
	guardLocked
	zoneSafe
	unlockAsked
)

const releaseLock = q << 1

var guardLockingTable = func() *table {
	const closed, locked = guardClosed, guardLocked
	unsafe := when(not(zoneSafe)).to(0xC004)
	return newTable(
		waiting(0x8001, "Waiting for the first reset", pressReset,
			when(held(reset), not(startReset)).to(0xC001), when(not(closed)).to(0x8011), when(not(locked)).to(0x8011),
			when(rose(reset)).to(0x8000), when(startReset).to(0x8000)),
		running(0x8000, "The guard is closed and locked; operation is permitted", q,
			when(not(closed)).to(0xC004), when(not(locked)).to(0xC004), when(rose(unlockAsked), zoneSafe).to(0x8013)).onLoss(0xC004),
		waiting(0x8013, "The guard is closed and unlocked", "Open the guard, or withdraw the unlock request.",
			unsafe, when(not(closed)).to(0x8012), when(not(unlockAsked)).to(0x8011)).with(releaseLock).onLoss(0xC004),
		waiting(0x8012, "The guard is open and unlocked", "Leave the zone and close the guard.",
			unsafe, when(closed).to(0x8013)).with(releaseLock).onLoss(0xC004),
		waiting(0x8011, "Waiting for the guard to lock", "Close the guard. If it does not lock, check the lock and its contact.",
			when(not(zoneSafe), not(closed)).to(0xC004), when(not(zoneSafe), not(locked)).to(0xC004),
			when(zoneSafe, unlockAsked).to(0x8012), when(not(closed)).to(0x8012), when(closed, locked).to(0x8003)).onLoss(0xC004),
		waiting(0x8003, "The guard is locked; waiting for a reset", pressReset,
			when(held(reset), not(autoReset)).to(0xC003), when(not(closed)).to(0x8011), when(not(locked)).to(0x8011),
			when(rose(reset)).to(0x8000), when(autoReset).to(0x8000)).onLoss(0xC004),
		fault(0xC004, "The guard was open or unlocked without permission", "Bring the zone to its safe state, and check the guard and its lock.",
			when(zoneSafe).to(0x8014)),
		waiting(0x8014, "The zone is safe again; waiting for a reset", pressReset,
			when(held(reset)).to(0xC002), unsafe, when(rose(reset)).to(0x8011)).onLoss(0xC004),
		resetHeld(0xC001, afterStart, 0x8001),
		resetHeld(0xC002, "after safety was lost", 0x8014),
		resetHeld(0xC003, "with the guard locked", 0x8003),
	).whenUnsure(0xC004).restartingWithActivate()
}()

// Step implements [fblocks.Block].
func (b *GuardLocking) Step(c *fblocks.Cycle) {
	d := &b.doubts
	zone, request := vital(zoneSafe, b.SafetyActive, d[1]), vital(unlockAsked, b.UnlockRequest, d[3])
	// A guard that is locked stays so without these two, unless someone really asks for access.
	if b.code == 0x8000 && (!b.UnlockRequest || d[3] != 0) {
		zone, request = zone.optional(), request.optional()
	}
	// Behind a held Reset, the zone's history decides whether the lock may open.
	if b.code == 0xC001 || b.code == 0xC003 {
		zone = contact(zoneSafe, b.SafetyActive, d[1])
	}
	// A Reset that cannot be seen at activation may be held, which is an error that keeps the lock engaged.
	if b.row <= startRow && !b.StartReset {
		request |= waiver(0, false, b.restartDoubts[2])
	}
	out := b.step(c, b, guardLockingTable, contact(guardClosed, b.GuardMonitoring, d[0])|zone|
		contact(guardLocked, b.GuardLock, d[2])|request|b.signals())
	b.GuardLocked, b.UnlockGuard = out.has(q), out.has(releaseLock)
}
