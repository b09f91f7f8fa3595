package dev.tailcut.live.net;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.channel.Channel;
import io.netty.channel.EventLoop;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.socket.nio.NioSocketChannel;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

class ReadInTurnsTest {
    private static final int SMALL = 1024;
    private static final int LARGE = 128 * 1024;

    private final Transport.Loops loops = Transport.NIO.start("turns", 1);
    private final EventLoop loop = loops.group().next();
    private final List<String> events = new ArrayList<>();
    private final CompletableFuture<List<String>> untilLastRead = new CompletableFuture<>();

    @AfterEach
    void stop() {
        loops.stop();
    }

    @Test
    void smallReadsShareATurn() throws Exception {
        List<Channel> sockets = List.of(socket("a", SMALL), socket("b", SMALL));

        assertThat(eventsOf(() -> sockets.forEach(Channel::read))).containsExactly("asked", "a", "b", "last");
    }

    @Test
    void aLargeReadEndsItsTurnAndTheLoopsOtherWorkComesNext() throws Exception {
        List<Channel> sockets = List.of(socket("a", LARGE), socket("b", LARGE));

        assertThat(eventsOf(() -> {
                    sockets.forEach(Channel::read);
                    loop.execute(() -> events.add("task"));
                }))
                .containsExactly("asked", "a", "task", "b", "last");
    }

    @Test
    void aSocketThatAsksOftenGetsOneTurn() throws Exception {
        Channel socket = socket("a", LARGE);

        assertThat(eventsOf(() -> socket.read().read().read())).containsExactly("asked", "a", "last");
    }

    @Test
    void aSocketThatIsPausedWhileItWaitsIsReadOnlyOnDemand() throws Exception {
        Channel paused = socket("paused", SMALL);
        Channel demanding = socket("demanding", SMALL);

        assertThat(eventsOf(() -> {
                    paused.read().config().setAutoRead(false);
                    demanding.read().config().setAutoRead(false);
                    demanding.read();
                }))
                .containsExactly("asked", "demanding", "last");
    }

    /** Runs the step on the loop, and returns what happens until a socket that asks after it has been read. */
    private List<String> eventsOf(Runnable step) throws Exception {
        Channel last = socket("last", SMALL);
        loop.execute(() -> {
            step.run();
            last.read();
            events.add("asked");
        });
        return untilLastRead.get(30, SECONDS);
    }

    private Channel socket(String name, int readBytes) {
        var socket = new NioSocketChannel() {
            @Override
            protected void doBeginRead() {
                events.add(name);
                if (name.equals("last")) {
                    untilLastRead.complete(List.copyOf(events));
                }
            }
        };
        socket.config().setRecvByteBufAllocator(new FixedRecvByteBufAllocator(readBytes));
        loop.register(ReadInTurns.addTo(socket)).syncUninterruptibly();
        return socket;
    }
}
