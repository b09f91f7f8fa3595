package dev.tailcut.live.proxy.safety;

import dev.tailcut.live.net.BackendAddress;
import dev.tailcut.live.proxy.backend.Backend;
import dev.tailcut.live.proxy.backend.Origin;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.util.List;
import java.util.stream.IntStream;

/** Backends that nothing connects to. */
final class TestBackends {
    private TestBackends() {}

    static List<Backend> numbered(int count) {
        return IntStream.range(0, count)
                .mapToObj(number -> new Backend(
                        number,
                        new Origin("app.test", number + 1, false),
                        BackendAddress.of(new InetSocketAddress(InetAddress.getLoopbackAddress(), number + 1))))
                .toList();
    }
}
