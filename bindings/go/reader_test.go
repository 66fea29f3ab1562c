package quancurrent

import (
	"math"
	"testing"
	"time"
)

func TestReaderKeepsItsViewWithinItsStaleness(t *testing.T) {
	s := seeded()
	reader := must(s.NewReader(0.5))
	failsWith(t, errorOf(reader.Quantile(0.5, Inclusive)), ErrEmpty)
	grow := func(first, last int) float64 {
		feed(s.Observe, series(first, last))
		ok(s.Flush())
		return must(reader.Quantile(1, Inclusive))
	}
	equal(t, grow(1, 100), 100)
	equal(t, must(reader.Quantile(0.5, Exclusive)), 51)
	view, refreshes := must(reader.View()), must(reader.Refreshes())
	equal(t, grow(101, 150), 100)
	equal(t, grow(151, 151), 151)
	equal(t, must(reader.Refreshes()), refreshes+1)

	ok(reader.Close())
	equal(t, must(view.Count()), 100)
}

func TestBadStalenessIsRefused(t *testing.T) {
	failsWith(t, errorOf(seeded().NewReader(-1)), ErrInvalidStaleness)
	failsWith(t, errorOf(seeded().NewReader(math.NaN())), ErrInvalidStaleness)
}

func TestGoroutinesTakeTurnsOnASharedReader(t *testing.T) {
	s := seeded(WithK(16))
	reader := must(s.NewReader(0))
	<-start(4, func(int) {
		for range 2000 {
			ok(s.Observe(7))
			ok(s.Flush())
			equal(t, must(reader.Quantile(0.5, Inclusive)), 7)
			countOf(reader.View())
		}
	})
	equal(t, countOf(reader.View()), 8000)

	// The race detector can't see two goroutines inside the library, so look at the lock itself.
	reader.turn.Lock()
	asked := start(1, func(int) { must(reader.Refreshes()) })
	select {
	case <-asked:
		t.Error("a call went ahead out of turn")
	case <-time.After(50 * time.Millisecond):
	}
	reader.turn.Unlock()
	<-asked
}
