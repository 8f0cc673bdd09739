package stackcmd

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/deploy/edgelogs"
)

type logsFlags struct {
	since                  string
	regions, distributions []string
	retention              int32
	query                  edgelogs.Query
}

func logsCommand(globals *command.Globals) *cobra.Command {
	var flags logsFlags
	cmd := &cobra.Command{
		Use:   "logs [TEXT...]",
		Short: "Search the functions' logs in all Regions, or set their retention",
		Long: `Search the logs of the stack's functions in all Regions at once, and print the newest lines in
order of time. A line must hold every TEXT, in the same letter case.`,
		Example: `  pxedge logs                                # the last 15 minutes
  pxedge logs --since 2d ERROR
  pxedge logs --distribution E2QWRUHAPOMQZL  # also CloudFront's reasons for a 502
  pxedge logs --retention 30`,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, args []string) error {
			cfg, err := globals.AWS(cmd.Context())
			if err != nil {
				return err
			}
			in := invocation{Globals: globals, cmd: cmd}
			groups := edgelogs.Groups(cfg, globals.Stack, flags.regions, flags.distributions)
			flags.query.Terms = args
			if cmd.Flags().Changed("retention") {
				return in.setRetention(groups, flags)
			}
			return in.searchLogs(groups, flags)
		},
	}
	cmd.Flags().StringVar(&flags.since, "since", "15m", "how far back to search: 90s, 30m, 6h, 2d or an RFC 3339 `time`")
	cmd.Flags().IntVar(&flags.query.Limit, "limit", 200, "how many of the newest lines to print")
	cmd.Flags().BoolVar(&flags.query.Routine, "all", false, "include Lambda's START, END and REPORT lines, and the metrics")
	cmd.Flags().StringSliceVar(&flags.regions, "region", edgelogs.Regions, "the `Regions` to use")
	cmd.Flags().Lookup("region").DefValue = "all that are enabled by default"
	cmd.Flags().StringSliceVar(&flags.distributions, "distribution", nil, "include CloudFront's validation errors for this distribution `id`")
	cmd.Flags().Int32Var(&flags.retention, "retention", 0, "keep logs for this many `days` from now on, instead of searching")
	// These fail only for an unknown flag.
	_ = cmd.RegisterFlagCompletionFunc("region", cobra.FixedCompletions(edgelogs.Regions, cobra.ShellCompDirectiveNoFileComp))
	_ = cmd.RegisterFlagCompletionFunc("distribution", completeDistributions(globals))
	return cmd
}

const regionAdvice = "check --profile, or choose Regions with --region"

func (in invocation) setRetention(groups []edgelogs.Group, flags logsFlags) error {
	if len(flags.query.Terms) > 0 {
		return command.Usage(errors.New("--retention does not search, so it takes no TEXT"))
	}
	if !slices.Contains(edgelogs.RetentionDays, flags.retention) {
		return command.Usage(fmt.Errorf("--retention is %d; CloudWatch accepts only %v", flags.retention, edgelogs.RetentionDays))
	}
	in.progress("Setting the retention in %s", plural(len(flags.regions), "Region"))
	if err := edgelogs.SetRetention(in.cmd.Context(), groups, flags.retention); err != nil {
		return fmt.Errorf("the retention is not set everywhere; %s:\n%w", regionAdvice, err)
	}
	in.say("%s now keep their events for %s.", plural(len(groups), "log group"), plural(int(flags.retention), "day"))
	return in.finish(map[string]int{"groups": len(groups), "retention_days": int(flags.retention)}, nil)
}

func (in invocation) searchLogs(groups []edgelogs.Group, flags logsFlags) error {
	var err error
	if flags.query.Since, err = parseSince(flags.since, time.Now()); err != nil {
		return command.Usage(err)
	}
	if flags.query.Limit < 1 {
		return command.Usage(errors.New("--limit must be at least 1"))
	}
	in.progress("Searching %s since %s", plural(len(flags.regions), "Region"), flags.query.Since.UTC().Format(time.RFC3339))
	events, total, err := edgelogs.Search(in.cmd.Context(), groups, flags.query)
	if !in.JSON {
		for _, e := range events {
			in.say("%s %-14s %-15s %s", e.Time.Format("2006-01-02T15:04:05.000Z"), e.Region, e.Source, command.Printable(e.Message))
		}
	}
	if total > len(events) {
		in.progress("These are the newest %d of %d lines; raise --limit for more.", len(events), total)
	}
	if err != nil {
		err = fmt.Errorf("not every Region could be searched; %s:\n%w", regionAdvice, err)
	} else if total == 0 {
		in.progress("No lines for stack %s. Only errors and warnings are logged, unless px_debug is true.", in.Stack)
	}
	return in.finish(append([]edgelogs.Event{}, events...), err)
}

func parseSince(text string, now time.Time) (time.Time, error) {
	if moment, err := time.Parse(time.RFC3339, text); err == nil {
		return moment, nil
	}
	if ago, err := time.ParseDuration(text); err == nil && ago > 0 {
		return now.Add(-ago), nil
	}
	if number, ok := strings.CutSuffix(text, "d"); ok {
		if days, err := strconv.Atoi(number); err == nil && days > 0 {
			return now.AddDate(0, 0, -days), nil
		}
	}
	return time.Time{}, fmt.Errorf("--since is %q; use a period such as 30m, 6h or 2d, or a time such as 2026-01-31T09:00:00Z", text)
}
