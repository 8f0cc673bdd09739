package tokencmd

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/pxedge/pxedge/internal/cli/command"
	"github.com/pxedge/pxedge/internal/config"
	"github.com/pxedge/pxedge/internal/config/file"
	"github.com/pxedge/pxedge/internal/ssm"
)

const secretVariable = "PXEDGE_COOKIE_SECRET"

const sourceHelp = `The cookie secret is never an argument. It comes from the first of: --secret-file;
the site's settings (--settings, --from-stack, --stack NAME or --demo);
` + secretVariable + `; a prompt.`

// tokenOptions are the options that bear on a token. A fault in any other is
// no reason to stop.
var tokenOptions = []string{
	config.CookieSecret, "px_token_version", "px_blocking_score", "px_user_agent_max_length",
	"px_risk_cookie_max_length", "px_risk_cookie_min_iterations", "px_risk_cookie_max_iterations",
}

// source says where the cookie secret and the site's settings come from.
type source struct {
	globals      *command.Globals
	secretFile   string
	settingsFile string
	fromStack    bool
	demo         bool
}

func (s *source) addFlags(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.StringVar(&s.secretFile, "secret-file", "", "read the cookie secret from this `file`")
	flags.StringVar(&s.settingsFile, "settings", "", "use the secret and options in this settings `file`")
	flags.BoolVar(&s.fromStack, "from-stack", false, "use the deployed stack's secret and options")
	flags.BoolVar(&s.demo, "demo", false, "use the demo secret of pxedge dev")
	cmd.MarkFlagsMutuallyExclusive("settings", "from-stack", "demo")
}

// load returns the settings that bear on tokens. ofSite is false if they are
// only the defaults around a secret.
func (s *source) load(cmd *cobra.Command) (settings *config.Settings, ofSite bool, err error) {
	site, err := s.siteValues(cmd)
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
	if values[config.CookieSecret], err = s.secret(cmd, site[config.CookieSecret]); err != nil {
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

func (s *source) siteValues(cmd *cobra.Command) (config.Values, error) {
	switch {
	case s.demo:
		return config.Values{config.CookieSecret: config.DemoCookieSecret}, nil
	case s.settingsFile != "":
		return file.Read(s.settingsFile)
	case s.fromStack || cmd.Flags().Changed("stack"):
		return s.stackValues(cmd.Context())
	default:
		return nil, nil
	}
}

func (s *source) stackValues(ctx context.Context) (config.Values, error) {
	cfg, err := s.globals.AWS(ctx)
	if err != nil {
		return nil, err
	}
	values, err := ssm.Load(ctx, cfg, s.globals.Stack)
	if err != nil {
		return nil, fmt.Errorf("read stack %s: %w; check --stack and --profile", s.globals.Stack, err)
	}
	if values[config.CookieSecret] == "" && s.secretFile == "" {
		return nil, fmt.Errorf("stack %s has no cookie secret; check --stack, or store one with `pxedge secret set`", s.globals.Stack)
	}
	return values, nil
}

func (s *source) secret(cmd *cobra.Command, ofSite string) (string, error) {
	switch {
	case s.secretFile != "":
		f, err := os.Open(s.secretFile)
		if err != nil {
			// The error would repeat the path, which may be the secret itself.
			return "", fmt.Errorf("--secret-file takes the path of a file that holds the secret: %w", errors.Unwrap(err))
		}
		defer f.Close()
		return file.ReadText(f)
	case ofSite != "":
		return ofSite, nil
	case os.Getenv(secretVariable) != "":
		return os.Getenv(secretVariable), nil
	case atTerminal():
		return ask(cmd, "Cookie secret")
	default:
		return "", command.Usage(errors.New("no cookie secret; use --secret-file, --settings, --from-stack or --demo, or set " + secretVariable))
	}
}

func atTerminal() bool { return term.IsTerminal(int(os.Stdin.Fd())) }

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
