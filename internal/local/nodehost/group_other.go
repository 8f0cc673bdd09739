//go:build !unix

package nodehost

import (
	"errors"
	"os/exec"
)

func startGroup(*exec.Cmd) error { return errors.New("hosting a package needs Unix process groups") }

func killGroup(int) {}

func freezeGroup(int, bool) {}
