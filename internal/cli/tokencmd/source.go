package tokencmd

import (
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/config"
)

const sourceHelp = `The cookie secret is never an argument. It comes from the first of: --secret-file;
the site's settings (--settings, --from-stack, --stack NAME or --demo);
` + command.SecretVariable + `; a prompt.`

// tokenOptions are the options that bear on a token. A fault in any other is
// no reason to stop.
var tokenOptions = []string{
	config.CookieSecret, "px_token_version", "px_blocking_score", "px_user_agent_max_length",
	"px_risk_cookie_max_length", "px_risk_cookie_min_iterations", "px_risk_cookie_max_iterations",
}

// source says where the cookie secret and the site's settings come from.
type source struct{ command.Site }

// load returns the settings that bear on tokens. ofSite is false if they are
// only the defaults around a secret.
func (s *source) load(cmd *cobra.Command) (settings *config.Settings, ofSite bool, err error) {
	site, err := s.Values(cmd)
	if err != nil {
		return nil, false, err
	}
	// Resolve insists on an account, which no token depends on.
	values := config.Values{config.AppID: config.DemoAppID, config.AuthToken: config.DemoAuthToken}
	for _, name := range tokenOptions {
		if text, set := site[name]; set {
			values[name] = text
		}
	}
	if values[config.CookieSecret], err = s.secret(cmd, site); err != nil {
		return nil, false, err
	}
	settings, problems := config.Resolve(values, nil)
	for _, problem := range problems {
		cmd.PrintErrln("warning:", problem)
	}
	if settings == nil {
		return nil, false, errors.New("the cookie secret is empty or unusable; copy it again from HUMAN's console")
	}
	return settings, site != nil, nil
}

func (s *source) secret(cmd *cobra.Command, site config.Values) (string, error) {
	if s.IsStack(cmd) && site[config.CookieSecret] == "" && s.SecretFile == "" {
		return "", fmt.Errorf("stack %s has no cookie secret; check --stack, or store one with `pxedge secret set`", s.Globals.Stack)
	}
	switch secret, err := s.Secret(site); {
	case secret != "" || err != nil:
		return secret, err
	case command.AtTerminal():
		return ask(cmd, "Cookie secret")
	default:
		return "", command.Usage(errors.New("no cookie secret; use --secret-file, --settings, --from-stack or --demo, or set " + command.SecretVariable))
	}
}

// ask reads a line without showing it. The terminal is raw meanwhile, so that
// Ctrl-C ends the reading instead of leaving the echo off.
func ask(cmd *cobra.Command, label string) (string, error) {
	state, err := term.MakeRaw(int(os.Stdin.Fd()))
	if err != nil {
		return "", err
	}
	defer func() { _ = term.Restore(int(os.Stdin.Fd()), state) }() // nothing more could be done
	screen := struct {
		io.Reader
		io.Writer
	}{os.Stdin, cmd.ErrOrStderr()}
	line, err := term.NewTerminal(screen, "").ReadPassword(label + " (not shown): ")
	if errors.Is(err, io.EOF) {
		return "", errors.New("interrupted")
	}
	return line, err
}
