package qcprom_test

import (
	"fmt"
	"log"
	"net/http/httptest"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/quancurrent/quancurrent/bindings/go/qcprom"
)

func ExampleSummary() {
	latency, err := qcprom.NewSummary(qcprom.Opts{Name: "request_seconds", Help: "Time to answer."})
	if err != nil {
		log.Fatal(err)
	}
	registry := prometheus.NewRegistry()
	registry.MustRegister(latency)

	var observer prometheus.Observer = latency
	observer.Observe(0.25)
	observer.Observe(2)

	page := httptest.NewRecorder()
	promhttp.HandlerFor(registry, promhttp.HandlerOpts{}).ServeHTTP(page, httptest.NewRequest("GET", "/metrics", nil))
	fmt.Print(page.Body)
	// Output:
	// # HELP request_seconds Time to answer.
	// # TYPE request_seconds summary
	// request_seconds{quantile="0.5"} 0.25
	// request_seconds{quantile="0.9"} 2
	// request_seconds{quantile="0.99"} 2
	// request_seconds_sum 2.25
	// request_seconds_count 2
}
