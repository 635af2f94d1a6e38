package cluster

import (
	"testing"

	corev1 "k8s.io/api/core/v1"
)

func TestAnInjectedSidecarIsNotTheWorker(t *testing.T) {
	running := corev1.ContainerState{Running: &corev1.ContainerStateRunning{}}
	pod := &corev1.Pod{Status: corev1.PodStatus{ContainerStatuses: []corev1.ContainerStatus{
		{Name: "mesh-proxy", State: running},
		{Name: "padd", State: corev1.ContainerState{Waiting: &corev1.ContainerStateWaiting{Reason: "CrashLoopBackOff"}}},
	}}}
	if Running(pod) {
		t.Error("a crashed worker counts as running")
	}
	if pod.Status.ContainerStatuses[1].State = running; !Running(pod) {
		t.Error("a running worker does not count")
	}
}
