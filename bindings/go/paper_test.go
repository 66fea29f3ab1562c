package quancurrent

import (
	"math"
	"math/rand/v2"
	"slices"
	"sync/atomic"
	"testing"
)

// The set-up of "Quancurrent: A Concurrent Quantiles Sketch".
const (
	paperLen     = 10_000_000
	paperK       = 4096
	paperB       = 16
	paperThreads = 4
)

func TestPapersWorkloads(t *testing.T) {
	if testing.Short() {
		t.Skip("skipped: -short")
	}
	// 1 to n in a random order: the exact rank of a value is value / n.
	stream := series(1, paperLen)
	rand.New(rand.NewPCG(1, 2)).Shuffle(paperLen, func(i, j int) { stream[i], stream[j] = stream[j], stream[i] })
	shares := slices.Collect(slices.Chunk(stream, paperLen/paperThreads))
	newSketch := func() *Sketch { return seeded(WithK(paperK), WithLocalBuffer(paperB), WithGatherUnits(1)) }

	filled := newSketch()
	<-start(paperThreads, func(id int) {
		w := must(filled.NewWriter())
		feed(w.Update, shares[id])
		ok(w.Close())
	})

	t.Run("update-only", func(t *testing.T) {
		snapshot := must(filled.Snapshot())
		equal(t, must(snapshot.Count()), paperLen)
		checkPercentiles(t, snapshot.Quantile)
	})

	t.Run("query-only", func(t *testing.T) {
		<-start(paperThreads, func(int) {
			reader := must(filled.NewReader(0))
			equal(t, countOf(reader.View()), paperLen)
			refreshes := must(reader.Refreshes())
			for range 1000 {
				checkPercentiles(t, reader.Quantile)
			}
			equal(t, must(reader.Refreshes()), refreshes)
		})
	})

	t.Run("mixed", func(t *testing.T) {
		s := newSketch()
		first, second := must(s.NewWriter()), must(s.NewWriter())
		adders := []func(float64) error{first.Update, second.Update, s.Observe, s.Observe}
		var given atomic.Uint64
		writing := start(paperThreads, func(id int) {
			for part := range slices.Chunk(shares[id], 1000) {
				feed(adders[id], part)
				given.Add(uint64(len(part)))
			}
		})
		reader := must(s.NewReader(0))
		until(writing, func() {
			before := given.Load()
			if seen := countOf(reader.View()); seen+must(s.Relaxation()) < before {
				t.Errorf("the reader saw %d of %d values", seen, before)
			}
		})
		ok(first.Close())
		ok(second.Close())
		ok(s.Close())
		equal(t, countOf(reader.View()), paperLen)
		checkPercentiles(t, reader.Quantile)
	})
}

// checkPercentiles holds the answers to Apache's bound for k. That is a 99% bound and the interleaving
// varies, so a few answers may pass it, but none by as much again.
func checkPercentiles(t *testing.T, quantile func(float64, Mode) (float64, error)) {
	t.Helper()
	bound := 1.576 / math.Pow(paperK, 0.9726)
	beyond, worst := 0, 0.0
	for percent := range 101 {
		phi := float64(percent) / 100
		miss := math.Abs(must(quantile(phi, Inclusive))/paperLen - phi)
		worst = max(worst, miss)
		if miss > bound {
			beyond++
		}
	}
	if beyond > 3 || worst > 2*bound {
		t.Errorf("%d of 101 answers are beyond the bound of %g; the worst is off by %g", beyond, bound, worst)
	}
}
