package dev.tailcut.live.proxy.listener;

import static java.util.concurrent.TimeUnit.MILLISECONDS;

import dev.tailcut.live.net.Backlog;
import dev.tailcut.live.net.BufferMemory;
import dev.tailcut.live.net.Pressure;
import dev.tailcut.live.net.Tls;
import dev.tailcut.live.proxy.api.Limit;
import dev.tailcut.live.proxy.exchange.LoopContext;
import io.netty.channel.Channel;
import io.netty.channel.group.ChannelGroup;
import java.util.Comparator;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Drops one event loop's clients that hold most in buffers, while memory is {@link Pressure#EXHAUSTED}. Reading less
 * does not always suffice: an HTTP/2 peer may send a whole window, and any number of streams may stall at once.
 */
final class ClientShedder implements Runnable {
    /** The time between rounds, in which the clients dropped by the last one close and free their buffers. */
    private static final long ROUND_MILLIS = 10;

    /** A round drops a tenth of the stalled clients, which outruns any growth and spares most of them. */
    private static final int PART_A_ROUND = 10;

    private record Holder(Channel client, long bytes) {}

    private final LoopContext loopContext;
    private final ChannelGroup clients;
    private final AtomicBoolean due = new AtomicBoolean();

    /** The group has the clients of all loops. */
    ClientShedder(LoopContext loopContext, ChannelGroup clients) {
        this.loopContext = loopContext;
        this.clients = clients;
    }

    /** Asks for a round. Any thread may call it. */
    @Override
    public void run() {
        if (!due.getAndSet(true)) {
            loopContext.loop().schedule(this::shed, ROUND_MILLIS, MILLISECONDS);
        }
    }

    private void shed() {
        due.set(false);
        // While memory stays exhausted, this question also asks for the next round.
        if (BufferMemory.pressure() != Pressure.EXHAUSTED) {
            return;
        }
        List<Holder> stalled = clients.stream()
                .filter(client -> client.eventLoop().inEventLoop())
                .map(client -> new Holder(client, Backlog.stalledBytesOf(client)))
                .filter(holder -> holder.bytes() > 0)
                .sorted(Comparator.comparingLong(Holder::bytes).reversed())
                .toList();
        for (Holder holder : stalled.subList(0, (stalled.size() + PART_A_ROUND - 1) / PART_A_ROUND)) {
            BufferMemory.warnOfDropping();
            loopContext.config().count(Limit.BUFFER_MEMORY);
            Tls.reset(holder.client());
        }
    }
}
