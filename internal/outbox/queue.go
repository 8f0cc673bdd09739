package outbox

import (
	"slices"
	"time"
)

type message struct {
	json   []byte
	queued time.Time
	sends  int
}

// queue holds the messages waiting to be sent, oldest first.
type queue struct {
	waiting []message
	// held is the size of those and of the ones sent but not yet answered.
	held int
}

// add queues a message and returns how many old ones had to make room for it.
func (q *queue) add(json []byte) (dropped int) {
	q.waiting = append(q.waiting, message{json: json, queued: time.Now()})
	q.held += cap(json)
	for q.held > MaxHeldBytes && dropped < len(q.waiting) {
		q.held -= cap(q.waiting[dropped].json)
		dropped++
	}
	q.waiting = slices.Delete(q.waiting, 0, dropped)
	return dropped
}

// take removes the next batch, of at least one message and at most limit.
func (q *queue) take(limit int) []message {
	count, size := 1, len(q.waiting[0].json)
	for count < min(limit, len(q.waiting)) && size+len(q.waiting[count].json) <= maxBatchBytes {
		size += len(q.waiting[count].json)
		count++
	}
	batch := slices.Clone(q.waiting[:count])
	q.waiting = slices.Delete(q.waiting, 0, count)
	for i := range batch {
		batch[i].sends++
	}
	return batch
}

// release forgets messages that are delivered or given up.
func (q *queue) release(batch ...message) {
	for _, m := range batch {
		q.held -= cap(m.json)
	}
}

// putBack returns a failed batch to the front, less the messages tried too often.
func (q *queue) putBack(batch []message) (dropped int) {
	var kept []message
	for _, m := range batch {
		if m.sends < maxSends {
			kept = append(kept, m)
		} else {
			q.release(m)
		}
	}
	q.waiting = slices.Insert(q.waiting, 0, kept...)
	return len(batch) - len(kept)
}

// encode writes one message as it is, and several as an array.
func encode(batch []message) []byte {
	if len(batch) == 1 {
		return batch[0].json
	}
	body := []byte{'['}
	for _, m := range batch {
		body = append(append(body, m.json...), ',')
	}
	body[len(body)-1] = ']'
	return body
}
