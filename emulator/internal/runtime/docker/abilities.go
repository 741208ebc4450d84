package docker

import "github.com/rpkilab/rpkilab/emulator/internal/runtime"

// Abilities returns those of containers on one machine.
func (e *Engine) Abilities() runtime.Abilities {
	return runtime.Abilities{Images: true, Limits: true}
}

// Abilities returns those of containers on several machines.
func (s *Swarm) Abilities() runtime.Abilities {
	return runtime.Abilities{Images: true, Limits: true, ManyMachines: true}
}

// Close ends the idle connections to the engine.
func (e *Engine) Close() {
	_ = e.client.Close() // it never fails
}

// Close ends the idle connections to the manager.
func (s *Swarm) Close() { s.engine.Close() }
