// Command padpool-operator runs PADPools on Kubernetes.
package main

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"os"

	"github.com/go-logr/logr"
	"github.com/spf13/cobra"
	"k8s.io/client-go/tools/clientcmd"
	"k8s.io/klog/v2"
	ctrllog "sigs.k8s.io/controller-runtime/pkg/log"
	"sigs.k8s.io/controller-runtime/pkg/manager/signals"

	"github.com/padpool/padpool/cmd/internal/buildinfo"
	"github.com/padpool/padpool/controllers"
)

// version is set by the linker, in a release.
var version string

func main() {
	if err := newCommand().ExecuteContext(signals.SetupSignalHandler()); err != nil {
		os.Exit(1)
	}
}

func newCommand() *cobra.Command {
	var (
		options     controllers.Options
		leaderElect bool
		kubeconfig  string
	)
	cmd := &cobra.Command{
		Use:          "padpool-operator --worker-image IMAGE",
		Short:        "Run PADPools on Kubernetes",
		Version:      buildinfo.Version(version),
		Args:         cobra.NoArgs,
		SilenceUsage: true,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if leaderElect {
				if options.LeaseNamespace = os.Getenv("POD_NAMESPACE"); options.LeaseNamespace == "" {
					return errors.New("--leader-elect needs $POD_NAMESPACE, where it keeps its Lease")
				}
				options.LeaseHolder = leaseHolder()
			}
			// With no file named, this is the pod's own account and never a user's current context.
			loader := &clientcmd.ClientConfigLoadingRules{ExplicitPath: kubeconfig}
			cluster, err := clientcmd.NewNonInteractiveDeferredLoadingClientConfig(loader, &clientcmd.ConfigOverrides{}).ClientConfig()
			if clientcmd.IsEmptyConfig(err) {
				return errors.New("no cluster to serve: outside a pod, name one with --kubeconfig")
			}
			if err != nil {
				return fmt.Errorf("finding the cluster: %w", err)
			}

			log := slog.New(slog.NewJSONHandler(os.Stderr, nil))
			klog.SetSlogLogger(log)
			ctrllog.SetLogger(logr.FromSlogHandler(log.Handler()))
			log.Info("starting", "version", buildinfo.Version(version), "workerImage", options.WorkerImage, "namespaces", options.Namespaces)
			return controllers.Run(cmd.Context(), log, cluster, options)
		},
	}
	flags := cmd.Flags()
	flags.StringVar(&options.WorkerImage, "worker-image", "", "image for pools that name none")
	flags.StringSliceVar(&options.AllowedWorkerImages, "allowed-worker-images", nil, "other images that a pool may name, each in full")
	flags.StringSliceVar(&options.Namespaces, "namespaces", nil, "serve only these namespaces (default all)")
	flags.BoolVar(&leaderElect, "leader-elect", false, "act only while holding a Lease in $POD_NAMESPACE")
	flags.StringVar(&options.MetricsAddr, "metrics-addr", ":8080", "address for /metrics, or 0 for none")
	flags.StringVar(&options.ProbeAddr, "probe-addr", ":8081", "address for /healthz and /readyz, or 0 for none")
	flags.StringVar(&kubeconfig, "kubeconfig", "", "file that names the cluster, when not run in a pod")
	cobra.CheckErr(cmd.MarkFlagRequired("worker-image"))
	return cmd
}

// leaseHolder is the same for each container that a pod runs in turn. An outage
// of the API server ends the leader, and its successor then leads at once.
func leaseHolder() string {
	host, _ := os.Hostname() // only for people to read
	return host + "_" + cmp.Or(os.Getenv("POD_UID"), rand.Text())
}
