// Bench runs the built packages and HUMAN's own library side by side. Run it
// with `make bench`; docs/performance.md has the method.
package main

import (
	"context"
	"flag"
	"fmt"
	"log"
	"os"
	"regexp"
	"slices"
	"time"
)

// plan says how much to measure.
type plan struct {
	root, packages string
	rounds         int
	requests       int
	coldStarts     int
	only           *regexp.Regexp
}

func main() {
	log.SetFlags(0)
	p := plan{root: ".", only: regexp.MustCompile("")}
	flag.StringVar(&p.packages, "packages", "build", "the `directory` that make build wrote")
	flag.IntVar(&p.rounds, "rounds", 3, "how many turns each side gets")
	flag.IntVar(&p.requests, "requests", 1000, "requests measured in a turn")
	flag.IntVar(&p.coldStarts, "cold", 10, "cold starts in a turn")
	flag.TextVar(p.only, "only", p.only, "run only the `setting/scenario/side` names that match this regex, such as http/new")
	write := flag.Bool("write", false, "put the figures and the chart in docs")
	flag.Parse()
	if *write && p.only.String() != "" {
		log.Fatal("-write needs every figure; leave out -only")
	}

	results, err := p.run(context.Background())
	if err != nil {
		log.Fatal(err)
	}
	figures := results.markdown(p)
	fmt.Println(figures)
	if *write {
		if err := writeDocs(p.root, figures, results.chart()); err != nil {
			log.Fatal(err)
		}
	}
}

func (p plan) run(ctx context.Context) (results, error) {
	work, err := os.MkdirTemp("", "pxedge-bench")
	if err != nil {
		return nil, err
	}
	defer os.RemoveAll(work)
	sides, err := p.prepareSides(ctx, work)
	if err != nil {
		return nil, err
	}
	all := results{}
	for _, s := range settings {
		if err := p.runSetting(ctx, work, s, sides, all); err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (p plan) runSetting(ctx context.Context, work string, s setting, sides []side, all results) error {
	var rigs []*rig
	for _, side := range sides {
		r, err := newRig(ctx, p, work, s, side)
		if err != nil {
			return err
		}
		defer r.close()
		if rigs = append(rigs, r); !s.throttled {
			continue
		}
		if r.quota, err = newQuota(side.name); err != nil {
			log.Printf("%s is left out, since no CPU quota can be set: %v", s.name, err)
			return nil
		}
	}
	for round := range p.rounds {
		started := time.Now()
		for _, c := range s.scenarios() {
			keyOf := func(r *rig) key { return key{s.name, c.name, r.side.name} }
			chosen := slices.DeleteFunc(slices.Clone(rigs), func(r *rig) bool { return !p.only.MatchString(keyOf(r).String()) })
			turns, err := p.measure(ctx, s, c, chosen)
			if err != nil {
				return fmt.Errorf("%s/%s/%w", s.name, c.name, err)
			}
			for i, r := range chosen {
				all[keyOf(r)] = append(all[keyOf(r)], turns[i])
			}
		}
		log.Printf("%s: round %d of %d took %.0f s", s.name, round+1, p.rounds, time.Since(started).Seconds())
	}
	return nil
}
