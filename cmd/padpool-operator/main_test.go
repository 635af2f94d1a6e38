package main

import (
	"io"
	"strings"
	"testing"
)

func TestBadStartsNameTheCause(t *testing.T) {
	t.Setenv("POD_NAMESPACE", "")
	t.Setenv("KUBERNETES_SERVICE_HOST", "")
	for args, want := range map[string]string{
		"--probe-addr=0":                       `"worker-image" not set`,
		"--worker-image=i --leader-elect":      "POD_NAMESPACE",
		"--worker-image=i":                     "--kubeconfig",
		"--worker-image=i --kubeconfig=absent": "absent",
	} {
		cmd := newCommand()
		cmd.SetArgs(strings.Fields(args))
		cmd.SetErr(io.Discard)
		if err := cmd.ExecuteContext(t.Context()); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want mention of %s", args, err, want)
		}
	}
}

func TestOnlyAPodKeepsItsNameInTheLease(t *testing.T) {
	for uid, want := range map[string]bool{"1234": true, "": false} {
		t.Setenv("POD_UID", uid)
		if first, second := leaseHolder(), leaseHolder(); (first == second) != want {
			t.Errorf("with $POD_UID %q it is %s and then %s", uid, first, second)
		}
	}
}
