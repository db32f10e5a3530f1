package main

import (
	"errors"
	"time"

	"github.com/fplc-runtime/fplc/channel/image"
	"github.com/fplc-runtime/fplc/runtime"
)

// patience is how long a processor waits for the other's digest. A real one has a fraction of the cycle.
const patience = 10 * time.Second

// processor is what each of the two runs. tell and hear stand for the link between them.
type processor struct {
	*runtime.Runtime
	rack    *image.Image
	outputs []byte
	tell    chan<- runtime.Digest
	hear    <-chan runtime.Digest
}

func newProcessor(config runtime.Config, tell chan<- runtime.Digest, hear <-chan runtime.Digest) (*processor, error) {
	rt, err := runtime.Load(config)
	if err != nil {
		return nil, err
	}
	rack, err := rt.Image("rack")
	if err != nil {
		return nil, errors.Join(err, rt.Close())
	}
	return &processor{rt, rack, make([]byte, rack.OutputSize()), tell, hear}, nil
}

func (p *processor) scan(now time.Duration, inputs []byte) error {
	if err := p.rack.SetInputs(inputs); err != nil {
		return err
	}
	p.tell <- p.Compute(now)
	var other runtime.Digest // zero, if it does not come in time, is a fault
	select {
	case other = <-p.hear:
	case <-time.After(patience):
	}
	p.Release(other) // after a difference the image has zeros, and then fail-safe values
	_, err := p.rack.Outputs(p.outputs)
	return err
}
