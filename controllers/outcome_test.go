package controllers

import (
	"errors"
	"fmt"
	"io"
	"slices"
	"testing"

	apierrors "k8s.io/apimachinery/pkg/api/errors"
	"k8s.io/apimachinery/pkg/runtime/schema"
)

func TestErrorsAreSortedByWhoMustAct(t *testing.T) {
	var (
		spec      = specError{problem("Accepted", "ImageNotAllowed", "", "")}
		taken     = fmt.Errorf("Service site: %w", errNotOwned)
		forbidden = apierrors.NewForbidden(schema.GroupResource{}, "site", io.EOF)
		conflict  = apierrors.NewConflict(schema.GroupResource{}, "site", io.EOF)
	)
	for name, c := range map[string]struct {
		err                     error
		starting                bool
		reasons                 []string
		retries, rechecks, goOn bool
	}{
		"none":                   {goOn: true},
		"bad spec":               {err: spec, reasons: []string{"ImageNotAllowed"}, goOn: true},
		"name taken":             {err: taken, reasons: []string{"NameInUse"}, rechecks: true},
		"lost race":              {err: conflict, retries: true},
		"failed write":           {err: io.EOF, reasons: []string{"WriteFailed"}, retries: true},
		"failed read":            {err: readError{io.EOF}, reasons: []string{"WriteFailed"}, retries: true},
		"failed first read":      {err: readError{io.EOF}, starting: true, retries: true},
		"forbidden first read":   {err: readError{forbidden}, starting: true, reasons: []string{"Forbidden"}, rechecks: true},
		"a retry beats the wait": {err: errors.Join(taken, errors.Join(spec, conflict)), reasons: []string{"NameInUse", "ImageNotAllowed"}, retries: true},
	} {
		o := judge(c.err, !c.starting)
		var reasons []string
		for _, p := range o.problems {
			reasons = append(reasons, p.Reason)
		}
		result, err := o.requeue()
		if !slices.Equal(reasons, c.reasons) || (err != nil) != c.retries || (result.RequeueAfter > 0) != c.rechecks || halts(c.err) == c.goOn {
			t.Errorf("%s: reasons %v, error %v, requeue after %v, halts %t", name, reasons, err, result.RequeueAfter, halts(c.err))
		}
	}
}
