// Package outbox posts JSON messages without waiting for the answers.
//
// Lambda freezes the process when the handler returns, so Flush hands a
// message to the kernel before that, and a later Flush reads the answer.
// Delivery is at least once: a message whose answer is lost is sent again.
package outbox

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"
	"slices"
	"sync"
	"time"

	"github.com/pxedge/pxedge/internal/httpconn"
)

// The limits of the delivery promise in docs/reliability.md.
const (
	MaxHeldBytes  = 4 << 20
	maxBatchBytes = 256 << 10
	maxSends      = 20
	maxInFlight   = 64

	maxWait              = 300 * time.Millisecond // for a connection
	writeWait            = 100 * time.Millisecond
	dialTimeout          = 5 * time.Second
	defaultAnswerTimeout = 3 * time.Second
	firstPause           = 50 * time.Millisecond
	maxPause             = 3 * time.Second
)

// Destination says where messages go, and when.
type Destination struct {
	Endpoint *httpconn.Endpoint
	// AnswerTimeout is how long a message may go unanswered; 0 means the default.
	AnswerTimeout time.Duration
	// TakesArrays allows several messages in one request.
	TakesArrays bool
	// Messages are held back until there are BatchSize, or one is BatchTimeout old.
	BatchSize    int
	BatchTimeout time.Duration
}

// Outbox queues and sends one kind of message. It is safe for concurrent use.
type Outbox struct {
	log    *slog.Logger
	onDrop func(count int)

	mu       sync.Mutex
	queue    queue
	inFlight []flight
	idle     httpconn.Pool
	dialing  *dial
	failedAt time.Time
	pause    time.Duration // nothing is sent for this long after failedAt
}

// flight is a request that awaits its answer.
type flight struct {
	conn   *httpconn.Conn
	server httpconn.Server
	batch  []message
	sent   time.Time
}

// New returns an empty outbox that tells onDrop of every message it gives up.
func New(log *slog.Logger, onDrop func(count int)) *Outbox {
	return &Outbox{log: log, onDrop: onDrop}
}

// Add queues a message for the next Flush.
func (o *Outbox) Add(json []byte) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.drop(o.queue.add(json), "the queue is full")
}

// Flush reads the answers that have come and sends what is queued. It waits
// only for a connection, and not for long.
func (o *Outbox) Flush(ctx context.Context, to Destination) {
	o.mu.Lock()
	defer o.mu.Unlock()
	o.collect(to)
	if !o.isDue(to) {
		return
	}
	conn, err := o.connection(ctx, to)
	if err == nil {
		err = o.send(conn, to)
	}
	if err != nil {
		o.fail(err)
	}
}

// Close drops the connections.
func (o *Outbox) Close() {
	o.mu.Lock()
	defer o.mu.Unlock()
	if o.dialing != nil {
		o.dialing.cancel()
		<-o.dialing.done
	}
	for _, f := range o.inFlight {
		f.conn.Close()
	}
	o.idle.Clear()
}

func (o *Outbox) isDue(to Destination) bool {
	waiting := o.queue.waiting
	if len(waiting) == 0 || o.pause > 0 && httpconn.Since(o.failedAt) < o.pause {
		return false
	}
	return len(waiting) >= to.BatchSize || httpconn.Since(waiting[0].queued) >= to.BatchTimeout
}

func (o *Outbox) send(conn *httpconn.Conn, to Destination) error {
	limit := 1
	if to.TakesArrays {
		limit = math.MaxInt
	}
	batch := o.queue.take(limit)
	request, err := to.Endpoint.Post(encode(batch))
	if err == nil {
		err = conn.Send(request, time.Now().Add(writeWait))
	}
	if err != nil {
		conn.Close()
		o.retry(batch)
		return err
	}
	o.inFlight = append(o.inFlight, flight{conn, to.Endpoint.Server, batch, time.Now()})
	return nil
}

// collect settles every request that is answered, broken or overdue.
func (o *Outbox) collect(to Destination) {
	o.inFlight = slices.DeleteFunc(o.inFlight, func(f flight) bool {
		status, err := f.conn.Poll()
		if status != 0 {
			o.idle.Put(f.server, f.conn)
			o.settle(f.batch, status)
			return true
		}
		if err == nil {
			if httpconn.Since(f.sent) < cmp.Or(to.AnswerTimeout, defaultAnswerTimeout) {
				return false
			}
			err = errors.New("no answer came in time")
			o.idle.Clear() // what silenced one connection has probably silenced the others
		}
		f.conn.Close()
		o.retry(f.batch)
		if f.conn.Proven() {
			o.log.Warn("a connection to HUMAN broke; its reports will be sent again", "cause", err)
		} else {
			o.fail(err)
		}
		return true
	})
}

func (o *Outbox) settle(batch []message, status int) {
	switch {
	case status/100 == 2:
		o.queue.release(batch...)
		o.pause = 0
	case status == 400 || status == 413 || status == 422: // sending the same again cannot help
		o.queue.release(batch...)
		o.drop(len(batch), fmt.Sprintf("HUMAN refused them with HTTP %d", status))
	default:
		o.retry(batch)
		o.fail(fmt.Errorf("HTTP %d", status))
	}
}

func (o *Outbox) retry(batch []message) {
	o.drop(o.queue.putBack(batch), "every attempt failed")
}

// fail pauses sending, so that an outage does not make each visitor wait.
// The first failure is free, since a stale connection is the likelier cause.
func (o *Outbox) fail(cause error) {
	switch {
	case o.pause == 0:
		o.pause = time.Nanosecond
	case httpconn.Since(o.failedAt) < o.pause:
		return
	default:
		o.pause = min(max(2*o.pause, firstPause), maxPause)
	}
	o.failedAt = time.Now()
	o.log.Error("cannot deliver to HUMAN; reports stay queued", "cause", cause, "queued", len(o.queue.waiting))
}

func (o *Outbox) drop(count int, cause string) {
	if count > 0 {
		o.log.Error("reports were dropped", "cause", cause, "dropped", count)
		o.onDrop(count)
	}
}
