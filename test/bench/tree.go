package main

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"
)

// tree is a process and its descendants, read from Linux's /proc.
type tree []int

func treeOf(pid int) tree {
	found := tree{pid}
	// Node starts its children from its main thread, and our binary starts none.
	for _, word := range strings.Fields(read(fmt.Sprintf("/proc/%d/task/%[1]d/children", pid))) {
		if child, err := strconv.Atoi(word); err == nil {
			found = append(found, treeOf(child)...)
		}
	}
	return found
}

// cpu adds up every thread's time, user and system, to the nanosecond.
func (t tree) cpu() (total time.Duration) {
	for _, pid := range t {
		threads, _ := filepath.Glob(fmt.Sprintf("/proc/%d/task/*", pid)) // the pattern is valid
		for _, thread := range threads {
			total += time.Duration(firstNumber(read(thread + "/schedstat")))
		}
	}
	return total
}

// peakMB adds up each process's highest resident size, whether or not they came at once.
func (t tree) peakMB() (total float64) {
	for _, pid := range t {
		_, rest, _ := strings.Cut(read(fmt.Sprintf("/proc/%d/status", pid)), "VmHWM:")
		total += float64(firstNumber(rest)) / 1024
	}
	return total
}

func read(path string) string {
	text, _ := os.ReadFile(path) // a thread may have ended
	return string(text)
}

func firstNumber(text string) (number int64) {
	_, _ = fmt.Sscan(text, &number)
	return number
}
