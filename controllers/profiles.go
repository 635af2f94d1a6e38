package controllers

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/compile"
	"github.com/padpool/padpool/controllers/internal/status"
)

// reconcileProfiles writes the status of a namespace's profiles. A fault in one
// shows with no pool, and a clash between two once a pool has compiled them.
func (o *operator) reconcileProfiles(ctx context.Context, req reconcile.Request) (reconcile.Result, error) {
	var (
		pools    v1alpha1.PADPoolList
		profiles v1alpha1.PADProfileList
	)
	if err := errors.Join(o.list(ctx, req.Namespace, &pools), o.list(ctx, req.Namespace, &profiles)); err != nil {
		return reconcile.Result{}, err
	}
	slices.SortFunc(pools.Items, func(a, b v1alpha1.PADPool) int { return cmp.Compare(a.Name, b.Name) })
	var outcomes []*compiled
	for i := range pools.Items {
		if pool := &pools.Items[i]; pool.DeletionTimestamp == nil {
			state := o.pools.get(pool)
			if state == nil {
				return reconcile.Result{}, nil // the pool controller will call
			}
			outcomes = append(outcomes, state.compiled.Load())
		}
	}
	known := slices.DeleteFunc(profiles.Items, func(profile v1alpha1.PADProfile) bool {
		return slices.ContainsFunc(outcomes, func(c *compiled) bool { return !c.covers(&profile) })
	})

	p := &statusPass{view: status.NewView(status.Input{})}
	collect(p, known, func(profile *v1alpha1.PADProfile) v1alpha1.PADProfileStatus {
		for _, c := range outcomes {
			if problems := c.problems[compile.Ref{Kind: v1alpha1.KindPADProfile, Name: profile.Name}]; len(problems) > 0 {
				return status.Profile(profile, problems)
			}
		}
		return status.Profile(profile, compile.Profile(profile))
	}, func(profile *v1alpha1.PADProfile) *v1alpha1.PADProfileStatus { return &profile.Status })
	return reconcile.Result{}, o.writeStatuses(ctx, p.writes)
}
