package controllers

import (
	"fmt"
	"log/slog"
	"net/http"
	"time"

	corev1 "k8s.io/api/core/v1"
	"k8s.io/apimachinery/pkg/labels"
	"k8s.io/apimachinery/pkg/util/wait"
	"k8s.io/client-go/rest"
	"sigs.k8s.io/controller-runtime/pkg/cache"
	"sigs.k8s.io/controller-runtime/pkg/client"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/internal/workload"
)

// cacheOptions keeps out of memory all that is not labelled as the operator's business.
func cacheOptions(log *slog.Logger, cluster *rest.Config, namespaces []string) (cache.Options, error) {
	transport, err := rest.TransportFor(rest.AddUserAgent(rest.CopyConfig(cluster), "cache"))
	if err != nil {
		return cache.Options{}, err
	}
	ofPool, err := labels.Parse(v1alpha1.LabelPool)
	if err != nil {
		return cache.Options{}, err
	}
	usable, err := labels.Parse(fmt.Sprintf("%s in (true,%s)", v1alpha1.LabelUse, workload.UseInternal))
	if err != nil {
		return cache.Options{}, err
	}
	options := cache.Options{
		HTTPClient:       &http.Client{Transport: redialer{log, transport}},
		DefaultTransform: cache.TransformStripManagedFields(),
		ByObject:         map[client.Object]cache.ByObject{&corev1.Secret{}: {Label: usable}, &corev1.Pod{}: {Label: ofPool}},
	}
	for _, kind := range ownedKinds() {
		options.ByObject[kind] = cache.ByObject{Label: ofPool}
	}
	if len(namespaces) > 0 {
		options.DefaultNamespaces = map[string]cache.Config{}
		for _, namespace := range namespaces {
			options.DefaultNamespaces[namespace] = cache.Config{}
		}
	}
	return options, nil
}

// redialAfter, with as much again in jitter, parts tries to reach the API server.
const redialAfter = time.Second

// redialer holds the cache's requests, which only read, until the API server
// answers. An informer that saw them fail would back off for up to a minute, and
// so miss what follows an outage. Answers such as 429 still make it back off.
type redialer struct {
	log  *slog.Logger
	next http.RoundTripper
}

func (r redialer) RoundTrip(req *http.Request) (*http.Response, error) {
	for first := true; ; first = false {
		resp, err := r.next.RoundTrip(req)
		if err == nil || req.Context().Err() != nil {
			return resp, err
		}
		if first {
			r.log.Warn("cannot reach the API server; trying until it answers", "path", req.URL.Path, "error", err)
		}
		select {
		case <-req.Context().Done():
			return nil, err
		case <-time.After(wait.Jitter(redialAfter, 1)):
		}
	}
}
