package server

import (
	"context"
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
	for someone := range l.failures {
		if len(l.failures) < maxOffenders {
			break
		}
		delete(l.failures, someone)
	}
	for _, who := range []offender{one, all} {
		l.failures[who] = failures{l.failures[who].count + 1, time.Now()}
	}
	return false, 0
}
