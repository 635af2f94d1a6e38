package fleet

import (
	"net"
	"strconv"

	corev1 "k8s.io/api/core/v1"

	"github.com/padpool/padpool/controllers/internal/workload"
	"github.com/padpool/padpool/controllers/link"
)

// live reports whether pod is a worker that runs or may yet run.
func live(pod *corev1.Pod) bool {
	if port(pod, workload.PortReport) == 0 || pod.Status.Phase == corev1.PodFailed || pod.Status.Phase == corev1.PodSucceeded {
		return false
	}
	return pod.DeletionTimestamp == nil || !stopped(containerStatus(pod))
}

func stopped(c corev1.ContainerStatus) bool {
	return c.State.Terminated != nil || c.State.Waiting != nil && c.LastTerminationState.Terminated != nil
}

func (w *Worker) describe(pod *corev1.Pod) {
	container := containerStatus(pod)
	w.Name, w.Hop = pod.Name, address(pod, workload.PortHop)
	w.Terminating, w.Stopped = pod.DeletionTimestamp != nil, stopped(container)
	w.Ready, w.Trouble = false, ""
	if container.State.Waiting != nil {
		w.Trouble = container.State.Waiting.Reason
	}
	for _, c := range pod.Status.Conditions {
		switch {
		case c.Type == corev1.PodReady:
			w.Ready = c.Status == corev1.ConditionTrue
		case c.Type == corev1.PodScheduled && c.Status == corev1.ConditionFalse:
			w.Trouble = c.Reason
		}
	}
}

func containerStatus(pod *corev1.Pod) corev1.ContainerStatus {
	for _, c := range pod.Status.ContainerStatuses {
		if c.Name == link.Container {
			return c
		}
	}
	return corev1.ContainerStatus{}
}

func reportAddress(pod *corev1.Pod) string { return address(pod, workload.PortReport) }

func address(pod *corev1.Pod, name string) string {
	if pod.Status.PodIP == "" {
		return ""
	}
	return net.JoinHostPort(pod.Status.PodIP, strconv.Itoa(int(port(pod, name))))
}

func port(pod *corev1.Pod, name string) int32 {
	for i := range pod.Spec.Containers {
		if c := &pod.Spec.Containers[i]; c.Name == link.Container {
			for _, p := range c.Ports {
				if p.Name == name {
					return p.ContainerPort
				}
			}
		}
	}
	return 0
}
