// Command first-party serves HUMAN's sensor, XHR and captcha from the site's own domain.
package main

import (
	"github.com/pxedge/pxedge/functions/hooks"
	"github.com/pxedge/pxedge/internal/edge"
	"github.com/pxedge/pxedge/internal/launch"
)

func main() { launch.Main(edge.NewFirstParty, hooks.Hooks()) }
