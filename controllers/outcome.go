package controllers

import (
	"errors"
	"slices"
	"time"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"sigs.k8s.io/controller-runtime/pkg/reconcile"

	"github.com/padpool/padpool/api/v1alpha1"
	"github.com/padpool/padpool/controllers/compile"
)

// recheckFault is when to look again at a fault whose cure, such as deleting an
// object that is not the operator's, may send no event.
const recheckFault = 10 * time.Second

// specError is for the pool's owner to mend. The step that returns it has done
// its work with the last good value, and the edit will bring on another pass.
type specError struct{ compile.Problem }

func (e specError) Error() string { return e.Message }

// clusterError is for an administrator to mend, in an object or a policy that
// the operator does not watch.
type clusterError struct{ compile.Problem }

func (e clusterError) Error() string { return e.Message }

// readError is a failure to read one of the pool's Secrets. The operator tries again.
type readError struct{ cause error }

func (e readError) Error() string { return "cannot read " + e.cause.Error() }
func (e readError) Unwrap() error { return e.cause }

func problem(condition, reason, field, message string) compile.Problem {
	return compile.Problem{Condition: condition, Reason: reason, Field: field, Message: message}
}

// classify makes a clusterError of a refusal that another try will not cure.
func classify(err error) error {
	switch {
	case errors.Is(err, errNotOwned):
		return clusterError{problem(v1alpha1.ConditionAccepted, "NameInUse", "metadata.name", err.Error())}
	case apierrors.IsInvalid(err): // admission policies refuse in the same way
		return clusterError{problem(v1alpha1.ConditionAccepted, "Invalid", "spec", err.Error())}
	case apierrors.IsForbidden(err):
		return clusterError{problem(v1alpha1.ConditionProgrammed, "Forbidden", "", err.Error())}
	}
	return err
}

// outcome is what the errors of a pass call for.
type outcome struct {
	// problems are for the pool's conditions.
	problems []compile.Problem
	// retry is tried again with back-off. Without one, the next pass is after recheck, if set.
	retry   error
	recheck time.Duration
}

// judge sorts the errors of a pass by who must act. An operator that is not yet
// serving the pool has just started, and a failed read is no reason for it to
// report the pool out of service.
func judge(joined error, serving bool) outcome {
	var o outcome
	for _, err := range split(joined) {
		if e, ok := errors.AsType[specError](err); ok {
			o.problems = append(o.problems, e.Problem)
			continue
		}
		if e, ok := errors.AsType[clusterError](classify(err)); ok {
			o.problems, o.recheck = append(o.problems, e.Problem), recheckFault
			continue
		}
		o.retry = errors.Join(o.retry, err)
		lostRace := apierrors.IsConflict(err) || apierrors.IsAlreadyExists(err)
		if !lostRace && (serving || !is[readError](err)) {
			o.problems = append(o.problems, problem(v1alpha1.ConditionProgrammed, "WriteFailed", "", err.Error()))
		}
	}
	return o
}

func (o outcome) requeue() (reconcile.Result, error) {
	if o.retry != nil {
		return reconcile.Result{}, o.retry
	}
	return reconcile.Result{RequeueAfter: o.recheck}, nil
}

// halts reports whether a step left its work undone.
func halts(joined error) bool {
	return slices.ContainsFunc(split(joined), func(err error) bool { return !is[specError](err) })
}

func is[E error](err error) bool { return errors.As(err, new(E)) }

// split undoes errors.Join.
func split(err error) []error {
	if err == nil {
		return nil
	}
	joined, ok := err.(interface{ Unwrap() []error })
	if !ok {
		return []error{err}
	}
	var all []error
	for _, part := range joined.Unwrap() {
		all = append(all, split(part)...)
	}
	return all
}
