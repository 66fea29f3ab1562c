package quancurrent

import (
	"math"
	"slices"
	"testing"
)

func TestBufferedValuesShowOnOverflowFlushOrClose(t *testing.T) {
	s := seeded()
	w, reader := must(s.NewWriter()), must(s.NewReader(0))
	feed(w.Update, series(1, BufferLen))
	equal(t, countOf(s.Snapshot()), 0)
	feed(w.Update, series(1, 5))
	equal(t, countOf(s.Snapshot()), BufferLen)
	ok(w.Flush())
	equal(t, countOf(reader.View()), BufferLen+5)
	ok(w.Update(1))
	ok(w.Close())
	equal(t, countOf(reader.View()), BufferLen+6)
}

func TestBatchesOfAnySizeGiveTheBytesOfSingleUpdates(t *testing.T) {
	values := series(1, 20_000)
	values[300] = math.NaN()
	bytesAfter := func(write func(*Writer)) []byte {
		s := seeded(WithK(32))
		w := must(s.NewWriter())
		write(w)
		ok(w.Close())
		return must(must(s.Snapshot()).MarshalBinary())
	}
	want := bytesAfter(func(w *Writer) { feed(w.Update, values) })
	for _, size := range []int{1, 7, BufferLen - 1, BufferLen, BufferLen + 1, len(values)} {
		equal(t, bytesAfter(func(w *Writer) {
			for batch := range slices.Chunk(values, size) {
				equal(t, must(w.UpdateMany(nil)), 0)
				ok(w.Update(batch[0]))
				equal(t, must(w.UpdateMany(batch[1:])), len(batch)-1)
			}
		}), want)
	}
}

func TestWeightedUpdates(t *testing.T) {
	s := seeded()
	w := must(s.NewWriter())
	ok(w.Update(100))
	ok(w.UpdateWeighted(1, 99))
	ok(w.UpdateWeighted(500, 0))
	snapshot := must(s.Snapshot())
	equal(t, must(snapshot.Count()), 100)
	equal(t, median(snapshot), 1)
	equal(t, must(snapshot.Max()), 100)
}

func TestRefusedValuesStayInTheBuffer(t *testing.T) {
	s := seeded()
	w := must(s.NewWriter())
	ok(w.UpdateWeighted(1, math.MaxInt64))
	feed(w.Update, series(1, BufferLen))
	failsWith(t, w.Update(0), ErrCountOverflow)
	failsWith(t, w.Flush(), ErrCountOverflow)
	n, err := w.UpdateMany(series(1, 5))
	equal(t, n, 0)
	failsWith(t, err, ErrCountOverflow)

	equal(t, countOf(s.Drain()), math.MaxInt64)
	ok(w.Close())
	values, _, err := must(s.Snapshot()).Items()
	ok(err)
	equal(t, values, series(1, BufferLen))
}

func TestHotPathsAllocateNothing(t *testing.T) {
	s := seeded()
	w, reader, snapshot := must(s.NewWriter()), must(s.NewReader(0)), summaryOf(series(1, 9))
	values := series(1, 2*BufferLen)
	feed(s.Observe, values)
	ok(s.Flush())
	equal(t, testing.AllocsPerRun(20, func() {
		feed(w.Update, values)
		feed(s.Observe, values)
		must(w.UpdateMany(values))
		must(reader.Quantile(0.5, Inclusive))
		must(snapshot.Rank(median(snapshot), Inclusive))
	}), 0)
}
