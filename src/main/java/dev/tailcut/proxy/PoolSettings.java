package dev.tailcut.proxy;

import java.net.InetSocketAddress;
import java.time.Duration;
import java.util.List;

/**
 * A set of interchangeable backends and the limits on using them.
 *
 * @param slots the copies that each backend may work on at once
 * @param timeout the longest wait from a request's arrival to its response head
 * @param earlyHints whether 103 responses go on to the client
 */
public record PoolSettings(
        String name, List<InetSocketAddress> backends, int slots, int maxQueue, Duration timeout, boolean earlyHints) {}
