package ssm

import (
	"time"

	"github.com/pxedge/pxedge/internal/config"
)

// feed is one source of values, Parameter Store or the secret, with its own
// last good values and schedule.
type feed struct {
	name string
	read reader

	values  config.Values // nil until a read has succeeded
	attempt *attempt      // nil between reads
	took    time.Duration // the running time of the first good read

	last                time.Time // when the last good read began, or the last bad one ended
	jitter              float64   // from 0.8 to 1, so that environments drift apart
	successes, failures int       // in a row
	starved             bool      // a freeze broke the last read
	waitFailed          time.Time // when a visitor last waited for this feed in vain
}

// tried reports whether a read has come to an end.
func (f *feed) tried() bool { return f.successes+f.failures > 0 }

// delay returns the time from f.last to the next read. incomplete means that
// both feeds answer, yet a required option is missing.
func (f *feed) delay(t timing, interval time.Duration, usable, incomplete bool) time.Duration {
	longest := max(interval, min(4*interval, t.longestBackOff))
	if !usable {
		longest = min(longest, t.longestUnusableBackOff)
	}
	delay := interval
	switch {
	case f.failures > 0 && (f.values == nil || !usable):
		delay = backOff(t.firstBackOff, f.failures, longest)
	case f.failures > 0:
		// Retrying sooner than usual would only feed the throttling.
		delay = backOff(interval, f.failures, longest)
	case incomplete:
		delay = backOff(t.firstBackOff, f.successes, longest)
	}
	return time.Duration(float64(delay) * f.jitter)
}

func backOff(first time.Duration, tries int, longest time.Duration) time.Duration {
	return min(first<<min(max(tries-1, 0), 12), longest)
}

// patience returns how long a visitor may wait for this feed. From a Region
// far from us-east-1, a healthy read can take more than the usual limit.
func (f *feed) patience(t timing) time.Duration {
	return min(max(t.wait, f.took*3/2), 2*t.wait)
}

// timing holds the store's limits.
type timing struct {
	firstLoad time.Duration // the wait for the first settings
	grace     time.Duration // the further wait for SSM, once the file and the secret would do
	read      time.Duration // a read's running time
	wait      time.Duration // the wait for a starved or forced read
	frozen    time.Duration // the age from which a read can count as frozen
	starved   time.Duration // the age from which a frozen read is given up
	forced    time.Duration // between forced reads of the secret

	interval               time.Duration // until pxedge_refresh_seconds is known
	firstBackOff           time.Duration
	longestBackOff         time.Duration
	longestUnusableBackOff time.Duration
}

func defaultTiming() timing {
	return timing{
		firstLoad: 3 * time.Second,
		grace:     500 * time.Millisecond,
		read:      5 * time.Second,
		wait:      time.Second,
		frozen:    time.Second,
		starved:   10 * time.Second,
		forced:    5 * time.Second,

		interval:               time.Minute,
		firstBackOff:           time.Second,
		longestBackOff:         5 * time.Minute,
		longestUnusableBackOff: 30 * time.Second,
	}
}
