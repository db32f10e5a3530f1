package server

import (
	"context"
	"hash/maphash"
	"maps"
	"sync"
	"time"
)

const (
	// A host may fail this often with one name, and with all names, before it has to wait.
	freeFailures     = 3
	freeHostFailures = 20
	// The wait doubles with each further failure.
	firstDelay = time.Second
	maxDelay   = time.Minute
	// maxLoginWait is the longest that an attempt is held. If it would be longer, it is refused untried.
	maxLoginWait = 8 * time.Second
	forgetAfter  = 15 * time.Minute
	maxOffenders = 10_000
)

// logins slows down those who guess passwords. It goes by host, so nobody can
// lock a user out from elsewhere.
type logins struct {
	// mu is held while a password is hashed, which bounds the memory and the cores that logins take.
	mu       sync.Mutex
	failures map[offender]failures
	// wrong says when each attempt that is known to fail was last made. It keeps no password.
	wrong map[uint64]time.Time
}

// attempt is all that decides a login. stored is the user's hash, which changes with the password.
type attempt struct {
	host, name, password, stored string
	decrypted                    bool
}

var attemptSeed = maphash.MakeSeed()

// tryOnce is try, except that the same wrong password is checked and counted only once. A driver
// that repeats a stale one guesses nothing, and must not lock out the others on its host.
func (l *logins) tryOnce(ctx context.Context, a attempt, check func() bool) (ok, tried bool) {
	key := maphash.Comparable(attemptSeed, a)
	if l.isRepeated(key) {
		sleep(ctx, firstDelay)
		return false, true
	}
	return l.try(ctx, a.host, a.name, func() bool {
		if check() {
			return true
		}
		if l.wrong == nil {
			l.wrong = map[uint64]time.Time{}
		}
		maps.DeleteFunc(l.wrong, func(_ uint64, last time.Time) bool { return time.Since(last) > forgetAfter })
		makeRoom(l.wrong)
		l.wrong[key] = time.Now()
		return false
	})
}

func (l *logins) isRepeated(key uint64) bool {
	l.mu.Lock()
	defer l.mu.Unlock()
	_, known := l.wrong[key]
	if known {
		l.wrong[key] = time.Now()
	}
	return known
}

func makeRoom[K comparable, V any](m map[K]V) {
	for someone := range m {
		if len(m) < maxOffenders {
			return
		}
		delete(m, someone)
	}
}

// offender is a host with one name, or with all if the name is empty.
type offender struct{ host, name string }

type failures struct {
	count int
	last  time.Time
}

func (f failures) wait(free int, now time.Time) time.Duration {
	if f.count < free {
		return 0
	}
	return f.last.Add(min(firstDelay<<min(f.count-free, 10), maxDelay)).Sub(now)
}

// try runs check, when its turn has come. It reports its result, and whether it ran at all.
func (l *logins) try(ctx context.Context, host, name string, check func() bool) (ok, tried bool) {
	deadline := time.Now().Add(maxLoginWait)
	for ctx.Err() == nil {
		ok, wait := l.tryNow(ctx, host, name, check)
		if wait <= 0 {
			return ok, true
		}
		if time.Until(deadline) < wait {
			break
		}
		sleep(ctx, wait)
	}
	return false, false
}

func (l *logins) tryNow(ctx context.Context, host, name string, check func() bool) (ok bool, wait time.Duration) {
	l.mu.Lock()
	defer l.mu.Unlock()
	one, all, now := offender{host, name}, offender{host: host}, time.Now()
	if l.failures == nil {
		l.failures = map[offender]failures{}
	}
	maps.DeleteFunc(l.failures, func(_ offender, f failures) bool { return now.Sub(f.last) > forgetAfter })
	wait = max(l.failures[one].wait(freeFailures, now), l.failures[all].wait(freeHostFailures, now))
	if wait > 0 || ctx.Err() != nil {
		return false, max(wait, 1)
	}
	if check() {
		delete(l.failures, one)
		return true, 0
	}
	makeRoom(l.failures)
	for _, who := range []offender{one, all} {
		l.failures[who] = failures{l.failures[who].count + 1, time.Now()}
	}
	return false, 0
}
