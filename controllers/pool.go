package controllers

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	appsv1 "k8s.io/api/apps/v1"
	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/types"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/compile"
	"github.com/padpool/padpool/controllers/internal/workload"
	"github.com/padpool/padpool/controllers/link"
	"github.com/padpool/padpool/pad/config"
)

// recheckFault is when to look again at a fault whose cure, such as deleting an
// object that is not the operator's, may send no event.
const recheckFault = 10 * time.Second

// bulkPause, for each resource, parts snapshots while changes come in bulk.
// Each costs the operator and every worker time in proportion to the pool's size.
const bulkPause = 2 * time.Millisecond

// poolPass is one pass of the pool controller.
type poolPass struct {
	*operator
	pool  *v1alpha1.PADPool
	state *poolState
	// faults are for the pool's status; errs are for another try.
	faults  []compile.Problem
	errs    []error
	recheck bool
}

func (o *operator) reconcilePool(ctx context.Context, req reconcile.Request) (reconcile.Result, error) {
	defer o.wakeProfiles.pull(types.NamespacedName{Namespace: req.Namespace})
	defer o.wakeStatus.pull(req.NamespacedName)
	defer o.wakeGrants.pull(req.NamespacedName)

	pool, err := o.getPool(ctx, req.NamespacedName)
	if err != nil {
		return reconcile.Result{}, err
	}
	if pool == nil {
		o.pools.close(req.NamespacedName) // its objects go by their owner references
		return reconcile.Result{}, nil
	}
	p := &poolPass{operator: o, pool: pool, state: o.pools.open(pool)}
	if wait := time.Until(p.state.notBefore); wait > 0 {
		return reconcile.Result{RequeueAfter: wait}, nil
	}
	input, err := p.input(ctx)
	if err != nil {
		return reconcile.Result{}, err
	}

	next := *p.state.compiled.Load()
	stored := p.storeSnapshot(ctx, input, &next)
	// The stored snapshot needs these whether or not it could be replaced.
	linked := next.snapshot != nil && p.ensureIdentity(ctx) && p.ensureGrants(ctx)
	switch {
	case stored && linked:
		// The Role names the Secrets, so it waits until they are known to be ours.
		p.applyWorkload(ctx, next.snapshot)
		next.deployment = p.state.written[objectRef{"Deployment", pool.Name}]
	case len(p.faults) == 0:
		return reconcile.Result{}, errors.Join(p.errs...)
	case !linked && !p.state.serving():
		next = compiled{generations: next.generations, problems: next.problems}
	}
	ref := compile.Ref{Kind: v1alpha1.KindPADPool, Name: pool.Name}
	next.problems[ref] = append(next.problems[ref], p.faults...)
	if before := p.state.compiled.Swap(&next); next.changesSince(before) > 1 {
		p.state.notBefore = time.Now().Add(time.Duration(len(next.generations)) * bulkPause)
	}

	if len(p.errs) == 0 && p.recheck {
		return reconcile.Result{RequeueAfter: recheckFault}, nil
	}
	return reconcile.Result{}, errors.Join(p.errs...)
}

// check reports whether err is nil, and otherwise sorts it by who must act.
func (p *poolPass) check(err error) bool {
	switch {
	case err == nil:
		return true
	case errors.Is(err, errNotOwned):
		p.fault(v1alpha1.ConditionAccepted, "NameInUse", "metadata.name", err.Error())
		p.recheck = true
	case apierrors.IsInvalid(err):
		p.fault(v1alpha1.ConditionAccepted, "Invalid", "spec", err.Error())
		p.recheck = true // admission policies refuse in the same way
	case apierrors.IsForbidden(err):
		p.fault(v1alpha1.ConditionProgrammed, "Forbidden", "", err.Error())
		p.recheck = true
	case apierrors.IsConflict(err) || apierrors.IsAlreadyExists(err) || errors.Is(err, errUnread) && !p.state.serving():
		p.errs = append(p.errs, err)
	default:
		p.fault(v1alpha1.ConditionProgrammed, "WriteFailed", "", err.Error())
		p.errs = append(p.errs, err)
	}
	return false
}

func (p *poolPass) fault(condition, reason, field, message string) {
	p.faults = append(p.faults, compile.Problem{Condition: condition, Reason: reason, Field: field, Message: message})
}

// ensureIdentity keeps the stored identity for as long as it can be used.
func (p *poolPass) ensureIdentity(ctx context.Context) bool {
	name := link.IdentitySecret(p.pool.Name)
	stored, err := p.getSecret(ctx, name)
	if err != nil {
		return p.check(err)
	}
	if stored != nil && len(stored.Data[config.KeySSHPrivateKey]) > 0 && p.state.identity.Load(stored.Data) == nil {
		return p.check(p.putSecret(ctx, stored, name, stored.Data))
	}
	identity, err := link.NewIdentity(p.pool.Name)
	return p.check(err) && p.check(p.putSecret(ctx, stored, name, identity)) && p.check(p.state.identity.Load(identity))
}

// ensureGrants makes the Secret, whose contents are the grants controller's.
func (p *poolPass) ensureGrants(ctx context.Context) bool {
	name := link.GrantsSecret(p.pool.Name)
	stored, err := p.getSecret(ctx, name)
	if err != nil {
		return p.check(err)
	}
	data := config.Secret{link.KeyGrants: link.EncodeGrants(config.Grants{})}
	if stored != nil {
		data = stored.Data
	}
	return p.check(p.putSecret(ctx, stored, name, data))
}

func (p *poolPass) applyWorkload(ctx context.Context, snapshot *config.Snapshot) {
	if service := workload.Service(p.pool, snapshot); len(service.Spec.Ports) > 0 {
		p.check(p.apply(ctx, service))
	} else {
		p.check(p.remove(ctx, service))
	}
	// Each of these lends its rights to the next, so none follows one that is not ours.
	if !p.check(p.apply(ctx, workload.ServiceAccount(p.pool))) ||
		!p.check(p.apply(ctx, workload.Role(p.pool))) ||
		!p.check(p.apply(ctx, workload.RoleBinding(p.pool))) {
		return
	}
	if image := p.image(ctx); image != "" {
		p.check(p.apply(ctx, workload.Deployment(p.pool, image)))
	}
	p.check(p.apply(ctx, workload.DisruptionBudget(p.pool)))
}

// image returns the image to run. In place of one that is not allowed it is the
// one that runs already, if any.
func (p *poolPass) image(ctx context.Context) string {
	image := cmp.Or(p.pool.Spec.Worker.Image, p.WorkerImage)
	if image == p.WorkerImage || slices.Contains(p.AllowedWorkerImages, image) {
		return image
	}
	p.fault(v1alpha1.ConditionAccepted, "ImageNotAllowed", "spec.worker.image",
		fmt.Sprintf("%q is not allowed; remove it, or add it to the operator's --allowed-worker-images", image))
	var running appsv1.Deployment
	running.Namespace, running.Name = p.pool.Namespace, p.pool.Name
	if found, err := p.getOwned(ctx, &running); p.check(err) && found {
		for _, c := range running.Spec.Template.Spec.Containers {
			if c.Name == link.Container {
				return c.Image
			}
		}
	}
	return ""
}
