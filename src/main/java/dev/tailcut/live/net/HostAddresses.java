package dev.tailcut.live.net;

import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;

/**
 * The addresses of one name and port, as last looked up. Any thread may use it.
 *
 * <p>A name with both IPv4 and IPv6 addresses lists each server twice, so only those of the first family are backends.
 * But the servers may listen on the other family alone. So each backend has a twin there, which is dialled unless the
 * first family is known to work. DNS does not say which two addresses are one server's, so twins are paired in order.
 */
public final class HostAddresses {
    private final int port;
    private List<InetSocketAddress> firstFamily = List.of();
    private List<InetSocketAddress> otherFamily = List.of();
    private final Set<SocketAddress> accepting = new HashSet<>();

    public HostAddresses(int port) {
        this.port = port;
    }

    /** Takes the result of a lookup, in the resolver's order, and returns the backends, sorted. */
    public synchronized List<BackendAddress> update(List<InetAddress> found) {
        Map<Boolean, List<InetSocketAddress>> families = found.stream()
                .sorted(Comparator.comparing(InetAddress::getAddress, Arrays::compareUnsigned))
                .map(address -> new InetSocketAddress(address, port))
                .collect(Collectors.groupingBy(
                        one -> one.getAddress().getClass() == found.get(0).getClass()));
        firstFamily = families.getOrDefault(true, List.of());
        otherFamily = families.getOrDefault(false, List.of());
        accepting.removeIf(one -> !firstFamily.contains(one) && !otherFamily.contains(one));
        return firstFamily.stream().map(one -> new BackendAddress(one, this)).toList();
    }

    /** Where to dial a backend, the likeliest address first. */
    synchronized List<SocketAddress> candidatesFor(SocketAddress own) {
        int place = otherFamily.isEmpty() ? -1 : firstFamily.indexOf(own);
        // Where a family works for the other servers, this one is just down, and another must not stand in for it.
        if (place < 0 || acceptsBesides(firstFamily, own)) {
            return List.of(own);
        }
        SocketAddress twin = otherFamily.get(place % otherFamily.size());
        if (acceptsBesides(otherFamily, twin)) {
            return List.of(twin);
        }
        return accepting.contains(twin) ? List.of(twin, own) : List.of(own, twin);
    }

    synchronized void record(SocketAddress dialled, boolean accepted) {
        if (accepted && !otherFamily.isEmpty()) {
            accepting.add(dialled);
        } else {
            accepting.remove(dialled);
        }
    }

    private boolean acceptsBesides(List<InetSocketAddress> family, SocketAddress except) {
        return family.stream().anyMatch(one -> accepting.contains(one) && !one.equals(except));
    }
}
