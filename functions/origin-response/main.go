// Command origin-response reports logins and bakes _pxhd.
package main

import (
	"github.com/pxedge/pxedge/functions/hooks"
	"github.com/pxedge/pxedge/internal/edge"
	"github.com/pxedge/pxedge/internal/launch"
)

func main() { launch.Main(edge.NewOriginResponse, hooks.Hooks()) }
