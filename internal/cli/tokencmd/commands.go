// Package tokencmd holds `pxedge token`, which reads and makes risk tokens.
package tokencmd

import (
	"github.com/spf13/cobra"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/token"
)

const mobileHeader = "x-px-authorization"

// Commands returns `pxedge token`.
func Commands(globals *command.Globals) []*cobra.Command {
	cmd := &cobra.Command{
		Use:     "token",
		Short:   "Decode a risk token, or make one for a test",
		Example: "  pxedge token mint --demo -A curl | pxedge token decode --demo -A curl",
		// Cobra would answer a mistyped subcommand with help and success.
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(decodeCommand(globals), mintCommand(globals))
	return []*cobra.Command{cmd}
}

func addClientFlags(cmd *cobra.Command, c *token.Client) {
	cmd.Flags().StringVarP(&c.UserAgent, "user-agent", "A", "", "the visitor's User-Agent, to which a web token is tied")
	cmd.Flags().BoolVar(&c.Mobile, "mobile", false, "the token is an app's, sent in "+mobileHeader)
}

// asEnforced returns the client as the enforcer would see it.
func asEnforced(c token.Client, s *config.Settings) token.Client {
	if characters := []rune(c.UserAgent); len(characters) > s.UserAgentMaxLength {
		c.UserAgent = string(characters[:s.UserAgentMaxLength])
	}
	return c
}

func completeWith(cmd *cobra.Command, flag string, choices ...string) {
	// This fails only for a flag that does not exist.
	_ = cmd.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp))
}
