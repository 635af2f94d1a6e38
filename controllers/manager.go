package controllers

import (
	"log/slog"
	"net/http"
	"time"

	"github.com/go-logr/logr"
	appsv1 "k8s.io/api/apps/v1"
	corev1 "k8s.io/api/core/v1"
	policyv1 "k8s.io/api/policy/v1"
	rbacv1 "k8s.io/api/rbac/v1"
	"k8s.io/apimachinery/pkg/api/meta"
	"k8s.io/apimachinery/pkg/runtime"
	"k8s.io/client-go/rest"
	"k8s.io/client-go/tools/leaderelection/resourcelock"
	ctrlconfig "sigs.k8s.io/controller-runtime/pkg/config"
	"sigs.k8s.io/controller-runtime/pkg/manager"
	metrics "sigs.k8s.io/controller-runtime/pkg/metrics/server"

	"github.com/padpool/padpool/api/v1alpha1"
)

// renewDeadline is how long a leader that cannot renew its Lease goes on.
const renewDeadline = 10 * time.Second

func newScheme() (*runtime.Scheme, error) {
	scheme := runtime.NewScheme()
	builder := runtime.NewSchemeBuilder(v1alpha1.AddToScheme, corev1.AddToScheme, appsv1.AddToScheme, policyv1.AddToScheme, rbacv1.AddToScheme)
	return scheme, builder.AddToScheme(scheme)
}

func newManager(log *slog.Logger, cluster *rest.Config, options Options) (manager.Manager, error) {
	scheme, err := newScheme()
	if err != nil {
		return nil, err
	}
	// The API server's own fairness paces the operator better than a fixed rate.
	cluster = rest.CopyConfig(cluster)
	cluster.QPS = -1
	caching, err := cacheOptions(log, cluster, options.Namespaces)
	if err != nil {
		return nil, err
	}
	var lease resourcelock.Interface
	if options.LeaseNamespace != "" {
		holder := resourcelock.ResourceLockConfig{Identity: options.LeaseHolder}
		if lease, err = resourcelock.NewFromKubeconfig(resourcelock.LeasesResourceLock, options.LeaseNamespace, name, holder, cluster, renewDeadline); err != nil {
			return nil, err
		}
	}
	return manager.New(cluster, manager.Options{
		Scheme:                              scheme,
		MapperProvider:                      func(*rest.Config, *http.Client) (meta.RESTMapper, error) { return staticMapper(scheme), nil },
		Cache:                               caching,
		Logger:                              logr.FromSlogHandler(log.Handler()),
		Metrics:                             metrics.Options{BindAddress: options.MetricsAddr},
		HealthProbeBindAddress:              options.ProbeAddr,
		LeaderElection:                      lease != nil,
		LeaderElectionID:                    name,
		LeaderElectionResourceLockInterface: lease,
		RenewDeadline:                       new(renewDeadline),
		LeaderElectionReleaseOnCancel:       true,
		Controller:                          ctrlconfig.Controller{SkipNameValidation: new(true)}, // Run may be called again
	})
}

// staticMapper does without discovery, so that an operator that starts while
// the API server is away waits for it rather than crashing into a back-off.
// Every kind that it uses is namespaced and has a regular plural.
func staticMapper(scheme *runtime.Scheme) meta.RESTMapper {
	mapper := meta.NewDefaultRESTMapper(scheme.PrioritizedVersionsAllGroups())
	for kind := range scheme.AllKnownTypes() {
		mapper.Add(kind, meta.RESTScopeNamespace)
	}
	return mapper
}
