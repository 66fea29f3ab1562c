// The shortest use of the library from C++.

#include <iostream>
#include <quancurrent.hpp>
#include <thread>

int main() try {
  // README begin
  quancurrent::Sketch sketch(quancurrent::Config().k(4096));
  std::thread worker([&sketch] {
    auto writer = sketch.writer();  // one for each writing thread
    for (int i = 1; i <= 1000; ++i) {
      writer.update(i);
    }
  });
  worker.join();
  std::cout << "p99 = " << sketch.snapshot().get_quantile(0.99) << '\n';
  // README end
} catch (const quancurrent::Error &error) {
  std::cerr << error.what() << '\n';
  return 1;
}
