package qcprom

import (
	"math"
	"math/rand/v2"
	"runtime"
	"sync"
	"sync/atomic"
)

// A sum is a running total in several parts, so that processors don't fight over one cache line.
type sum struct {
	parts []part
	mine  sync.Pool // for each processor, a pointer into parts; one that the Pool drops is no loss
}

type part struct {
	bits atomic.Uint64
	_    [56]byte // the rest of a cache line
}

func newSum() *sum {
	s := &sum{parts: make([]part, runtime.GOMAXPROCS(0))}
	s.mine.New = func() any { return s.anyPart() }
	return s
}

func (s *sum) anyPart() *part {
	return &s.parts[rand.IntN(len(s.parts))]
}

func (s *sum) add(value float64) {
	p := s.mine.Get().(*part)
	for {
		old := p.bits.Load()
		if p.bits.CompareAndSwap(old, math.Float64bits(math.Float64frombits(old)+value)) {
			break
		}
		p = s.anyPart() // another processor has this one
	}
	s.mine.Put(p)
}

func (s *sum) total() (total float64) {
	for i := range s.parts {
		total += math.Float64frombits(s.parts[i].bits.Load())
	}
	return total
}
