//go:build linux

// Command bench measures the real padd beside HAProxy, a relay that does no
// protocol work. docs/performance.md gives the method.
package main

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"regexp"
	"slices"
	"text/tabwriter"
)

func main() {
	root := flag.String("root", ".", "the checkout")
	rounds := flag.Int("rounds", 7, "turns that each relay takes at each measure")
	only := flag.String("only", "", "run only the measures that match this pattern")
	profile := flag.String("profile", "", "write padd's CPU profile of the speed measures or the paced lines to this `file`; with both, the second goes to file.paced")
	flag.Parse()
	log.SetFlags(0)
	wanted, err := regexp.Compile(*only)
	if err == nil {
		err = run(*root, *profile, *rounds, wanted)
	}
	if err != nil {
		log.Fatal(err)
	}
}

// table is one part of the report.
type table struct {
	wanted bool
	report func(*rig, io.Writer) error
}

func run(root, profile string, rounds int, wanted *regexp.Regexp) error {
	speeds := slices.DeleteFunc(slices.Clone(measures), func(m measure) bool { return !wanted.MatchString(m.name) })
	pacedProfile := profile
	if profile != "" && len(speeds) > 0 {
		pacedProfile += ".paced"
	}
	tables := slices.DeleteFunc([]table{
		{len(speeds) > 0, func(r *rig, out io.Writer) error { return r.reportSpeeds(out, speeds, rounds, profile) }},
		{wanted.MatchString("open calls"), func(r *rig, out io.Writer) error { return r.reportCrowds(out, rounds) }},
		{wanted.MatchString("quiet calls over TLS and SSH"), (*rig).reportSecure},
		{wanted.MatchString("stalled calls"), (*rig).reportStalls},
		{wanted.MatchString("paced lines"), func(r *rig, out io.Writer) error { return r.reportPaced(out, pacedProfile) }},
	}, func(t table) bool { return !t.wanted })
	if len(tables) == 0 {
		return fmt.Errorf("no measure matches %q", wanted)
	}
	r, err := newRig(root)
	if err != nil {
		return err
	}
	defer r.close()
	for _, t := range tables {
		out := tabwriter.NewWriter(os.Stdout, 0, 0, 2, ' ', 0)
		if err := errors.Join(t.report(r, out), out.Flush()); err != nil {
			return err
		}
	}
	return nil
}
