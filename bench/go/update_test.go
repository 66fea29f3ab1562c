package bench

import (
	"encoding/csv"
	"flag"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"sync"
	"testing"
	"time"
)

var (
	streamLen = flag.Int("values", 10_000_000, "the length of the stream")
	csvPath   = flag.String("csv", "", "a file for the medians")
)

// A sample is what one trial measured. Time is by the wall, for all threads together.
type sample struct {
	nsPerValue, rankError, memory float64
}

// BenchmarkUpdate reports the medians of its iterations, each of which is a whole stream.
func BenchmarkUpdate(b *testing.B) {
	random := rand.New(rand.NewPCG(1, 2))
	stream := make([]float64, *streamLen)
	for i := range stream {
		stream[i] = random.Float64()
	}
	sorted := slices.Sorted(slices.Values(stream))

	rows := [][]string{{"subject", "threads", "ns_per_value", "rank_error", "memory_bytes"}}
	for _, s := range subjects {
		b.Run(fmt.Sprintf("%s/threads=%d", s.name, s.threads), func(b *testing.B) {
			var samples []sample
			for b.Loop() {
				samples = append(samples, measure(b, s, stream, sorted))
			}
			ns := median(samples, func(s sample) float64 { return s.nsPerValue })
			rankError := median(samples, func(s sample) float64 { return s.rankError })
			memory := median(samples, func(s sample) float64 { return s.memory })
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(ns, "ns/value")
			b.ReportMetric(rankError, "rank-error")
			b.ReportMetric(memory, "bytes")
			rows = append(rows, []string{
				s.name, fmt.Sprint(s.threads),
				fmt.Sprintf("%.3f", ns), fmt.Sprintf("%.6f", rankError), fmt.Sprintf("%.0f", memory),
			})
		})
	}
	if *csvPath != "" {
		file := must(os.Create(*csvPath))
		ok(csv.NewWriter(file).WriteAll(rows))
		ok(file.Close())
	}
}

func measure(b *testing.B, s subject, stream, sorted []float64) sample {
	t := s.start()
	var threads sync.WaitGroup
	began := time.Now()
	for share := range slices.Chunk(stream, (len(stream)+s.threads-1)/s.threads) {
		threads.Add(1)
		go func() {
			defer threads.Done()
			t.write(share)
		}()
	}
	threads.Wait()
	elapsed := time.Since(began)

	result, n := t.finish(), float64(len(stream))
	if result.count != uint64(len(stream)) {
		b.Fatalf("counted %d of %d values", result.count, len(stream))
	}
	worst := 0.0
	for phi, value := range result.quantiles {
		below, _ := slices.BinarySearch(sorted, value)
		worst = max(worst, math.Abs(float64(below+1)/n-phi))
	}
	return sample{float64(elapsed.Nanoseconds()) / n, worst, float64(result.memory)}
}

func median(samples []sample, field func(sample) float64) float64 {
	values := make([]float64, len(samples))
	for i, s := range samples {
		values[i] = field(s)
	}
	slices.Sort(values)
	return (values[(len(values)-1)/2] + values[len(values)/2]) / 2
}
