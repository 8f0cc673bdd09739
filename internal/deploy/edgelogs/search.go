package edgelogs

import (
	"context"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/aws/aws-sdk-go-v2/aws"
	"github.com/aws/aws-sdk-go-v2/service/cloudwatchlogs"
)

// routine marks the lines that are written whether or not anything happens: Lambda's own, and metrics.
var routine = []string{"START RequestId", "END RequestId", "REPORT RequestId", "INIT_START", "CloudWatchMetrics"}

// Query selects log events.
type Query struct {
	Since   time.Time
	Terms   []string // an event must hold them all, in the same letter case
	Routine bool     // include Lambda's per-request lines and the metrics
	Limit   int      // how many of the newest to keep
}

// Event is one log line.
type Event struct {
	Time    time.Time `json:"time"`
	Region  string    `json:"region"`
	Source  string    `json:"source"`
	Message string    `json:"message"`
}

// Search returns the newest matches, oldest first, and how many there were in all.
// With an error, it still returns what the other Regions held.
func Search(ctx context.Context, groups []Group, q Query) (events []Event, total int, err error) {
	found, counts := make([][]Event, len(groups)), make([]int, len(groups))
	err = eachGroup(groups, func(i int, g Group) error {
		input := &cloudwatchlogs.FilterLogEventsInput{LogGroupName: &g.Name, StartTime: aws.Int64(q.Since.UnixMilli()), FilterPattern: aws.String(q.pattern())}
		for pages := cloudwatchlogs.NewFilterLogEventsPaginator(g.client, input); pages.HasMorePages(); {
			page, err := pages.NextPage(ctx)
			if missing(err) {
				return nil
			}
			if err != nil {
				return err
			}
			for _, event := range page.Events {
				if message := strings.TrimSpace(aws.ToString(event.Message)); q.matches(message) {
					found[i] = append(found[i], Event{time.UnixMilli(aws.ToInt64(event.Timestamp)).UTC(), g.Region, g.Source, message})
					counts[i]++
				}
			}
			found[i] = newest(found[i], q.Limit)
		}
		return nil
	})
	for _, count := range counts {
		total += count
	}
	return newest(slices.Concat(found...), q.Limit), total, err
}

func newest(events []Event, limit int) []Event {
	slices.SortStableFunc(events, func(a, b Event) int { return a.Time.Compare(b.Time) })
	return events[max(0, len(events)-limit):]
}

// pattern has CloudWatch do most of the filtering. Terms that would need
// escaping in its syntax are left to matches.
func (q Query) pattern() string {
	var parts []string
	for _, term := range q.Terms {
		if quoted := strconv.QuoteToASCII(term); term != "" && quoted == `"`+term+`"` {
			parts = append(parts, quoted)
		}
	}
	if !q.Routine {
		for _, mark := range routine {
			parts = append(parts, `-"`+mark+`"`)
		}
	}
	return strings.Join(parts, " ")
}

func (q Query) matches(message string) bool {
	holds := func(text string) bool { return strings.Contains(message, text) }
	lacks := func(text string) bool { return !holds(text) }
	return !slices.ContainsFunc(q.Terms, lacks) && (q.Routine || !slices.ContainsFunc(routine, holds))
}
