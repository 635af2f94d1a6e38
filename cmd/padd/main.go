// Command padd is the padpool worker. In a pod it serves its pool; with -f it
// runs the same manifests with no cluster.
package main

import (
	"errors"
	"fmt"
	"os"
	"runtime/pprof"

	"github.com/spf13/cobra"
	_ "golang.org/x/crypto/x509roots/fallback" // the image has no CA bundle

	"github.com/padpool/padpool/cmd/internal/buildinfo"
	"github.com/padpool/padpool/cmd/padd/internal/logqueue"
)

// version is set by the linker, in a release.
var version string

type options struct {
	files       []string
	pool        string
	bind        string
	httpAddr    string
	hopAddr     string
	controlAddr string
	hostKey     string
	logLevel    string
	logFormat   string
	cpuProfile  string

	stderr *logqueue.Queue
}

func main() {
	var o options
	o.stderr = o.queueStderr()
	err := newCommand(&o).Execute()
	if err != nil {
		fmt.Fprintln(o.stderr, "padd:", err)
	}
	o.stderr.Flush(flushLimit)
	if err != nil {
		os.Exit(1)
	}
}

func newCommand(o *options) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "padd -f FILE_OR_DIR",
		Short: "Run a pool of X.3/X.28/X.29 PADs",
		Long: `padd runs a pool of X.3/X.28/X.29 PADs from the manifests that a cluster takes.

SIGHUP reloads them; if they are bad, the last good ones stay. SIGTERM or SIGINT
lets calls finish for up to the pool's drainTimeout, and a second one clears them.`,
		Example:       "  padd -f config/samples/demo\n  padd -f site/ --pool branch --bind 0.0.0.0",
		Version:       buildinfo.Version(version),
		Args:          cobra.NoArgs,
		SilenceUsage:  true,
		SilenceErrors: true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			log, err := o.startLog()
			if err != nil {
				return err
			}
			if err := o.check(cmd.Flags().Changed); err != nil {
				return err
			}
			if o.cpuProfile != "" {
				stop, err := startProfile(o.cpuProfile)
				if err != nil {
					return fmt.Errorf("--cpu-profile: %w", err)
				}
				defer stop()
			}
			return run(cmd.Context(), o, log)
		},
	}
	cmd.SetErr(o.stderr)
	f := cmd.Flags()
	f.StringArrayVarP(&o.files, "filename", "f", nil, "a manifest, or a folder of them; may be repeated")
	f.StringVar(&o.pool, "pool", "", "the PADPool to run, if the files hold more than one")
	f.StringVar(&o.bind, "bind", "127.0.0.1", "the address for listen ports and XOT; empty for all")
	f.StringVar(&o.httpAddr, "http-addr", "127.0.0.1:8080", "where to serve /metrics, /healthz and /readyz")
	f.StringVar(&o.controlAddr, "control-addr", "", "the loopback address for kubectl pad (default --http-addr if that is loopback, else "+defaultControlAddr+")")
	f.StringVar(&o.hopAddr, "hop-addr", ":8444", "in a pod, where to take calls from the pool's other workers")
	f.StringVar(&o.hostKey, "ssh-host-key", "", "with -f, the file that keeps the SSH host key, made when first needed (default padpool/ssh_host_key in the user's configuration folder)")
	f.StringVar(&o.logLevel, "log-level", "info", "debug, info, warn or error")
	f.StringVar(&o.logFormat, "log-format", "json", "json or text")
	f.StringVar(&o.cpuProfile, "cpu-profile", "", "write a CPU profile of the whole run to this file")
	return cmd
}

// check refuses a flag that would have no effect.
func (o *options) check(given func(flag string) bool) error {
	switch alone := len(o.files) > 0; {
	case alone && given("hop-addr"):
		return errors.New("--hop-addr is for a pod: a lone padd has no other workers")
	case !alone && (given("pool") || given("ssh-host-key")):
		return errors.New("--pool and --ssh-host-key need -f")
	}
	return nil
}

func startProfile(path string) (stop func(), err error) {
	f, err := os.Create(path)
	if err != nil {
		return nil, err
	}
	return func() {
		pprof.StopCPUProfile()
		_ = f.Close()
	}, pprof.StartCPUProfile(f)
}
