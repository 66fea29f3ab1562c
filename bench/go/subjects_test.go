package bench

import (
	"runtime"

	"github.com/prometheus/client_golang/prometheus"
	quancurrent "github.com/quancurrent/quancurrent/bindings/go"
)

const k = 4096

// A trial is one fresh instance of a subject.
type trial struct {
	write  func(values []float64) // timed; each thread calls it once, and it makes a call per value
	finish func() outcome
}

type outcome struct {
	count     uint64
	quantiles map[float64]float64 // by phi
	memory    uint64
}

type subject struct {
	name    string
	threads int
	start   func() trial
}

var subjects = []subject{
	{"C writer", 1, startNative},
	{"Go Writer", 1, startWriter},
	{"C writer", 2, startNative},
	{"Go Writer", 2, startWriter},
	{"Go Observe", 1, startObserve},
	{"Go Observe", 2, startObserve},
	{"Prometheus Summary", 1, startPrometheus},
	{"Prometheus Summary", 2, startPrometheus},
}

func startNative() trial {
	sketch := newNativeSketch(k)
	return trial{sketch.write, func() outcome {
		data, memory := sketch.finish()
		return outcomeOf(must(quancurrent.Deserialize(data)), memory)
	}}
}

func startWriter() trial {
	return startSketch(func(sketch *quancurrent.Sketch, values []float64) {
		writer := must(sketch.NewWriter())
		for _, value := range values {
			if err := writer.Update(value); err != nil {
				panic(err)
			}
		}
		ok(writer.Close())
	})
}

func startObserve() trial {
	return startSketch(func(sketch *quancurrent.Sketch, values []float64) {
		for _, value := range values {
			if err := sketch.Observe(value); err != nil {
				panic(err)
			}
		}
	})
}

func startSketch(write func(*quancurrent.Sketch, []float64)) trial {
	sketch := must(quancurrent.New(quancurrent.WithK(k)))
	return trial{func(values []float64) { write(sketch, values) }, func() outcome {
		defer sketch.Close()
		memory := must(sketch.MemoryUsage())
		return outcomeOf(must(sketch.Snapshot()), memory)
	}}
}

// outcomeOf asks for every percentile, where Prometheus's Summary can answer only its objectives.
func outcomeOf(snapshot *quancurrent.Snapshot, memory uint64) outcome {
	defer snapshot.Close()
	quantiles := map[float64]float64{}
	for percent := 1; percent < 100; percent++ {
		phi := float64(percent) / 100
		quantiles[phi] = must(snapshot.Quantile(phi, quancurrent.Inclusive))
	}
	return outcome{must(snapshot.Count()), quantiles, memory}
}

// startPrometheus uses the objectives of client_golang's own example, and its default sliding window.
func startPrometheus() trial {
	before := liveHeap()
	summary := prometheus.NewSummary(prometheus.SummaryOpts{
		Name:       "bench",
		Objectives: map[float64]float64{0.5: 0.05, 0.9: 0.01, 0.99: 0.001},
	})
	write := func(values []float64) {
		for _, value := range values {
			summary.Observe(value)
		}
	}
	return trial{write, func() outcome {
		memory := max(liveHeap(), before) - before
		registry := prometheus.NewRegistry()
		registry.MustRegister(summary)
		scraped := must(registry.Gather())[0].GetMetric()[0].GetSummary()
		quantiles := map[float64]float64{}
		for _, quantile := range scraped.GetQuantile() {
			quantiles[quantile.GetQuantile()] = quantile.GetValue()
		}
		return outcome{scraped.GetSampleCount(), quantiles, memory}
	}}
}

func liveHeap() uint64 {
	// Twice, since a sync.Pool keeps its items through one collection.
	runtime.GC()
	runtime.GC()
	var stats runtime.MemStats
	runtime.ReadMemStats(&stats)
	return stats.HeapAlloc
}

func ok(err error) {
	if err != nil {
		panic(err)
	}
}

func must[T any](value T, err error) T {
	ok(err)
	return value
}
