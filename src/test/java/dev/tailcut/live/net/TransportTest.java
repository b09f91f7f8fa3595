package dev.tailcut.live.net;

import static java.util.concurrent.TimeUnit.SECONDS;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.bootstrap.Bootstrap;
import io.netty.bootstrap.ServerBootstrap;
import io.netty.buffer.ByteBuf;
import io.netty.buffer.Unpooled;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.IoEvent;
import io.netty.channel.IoEventLoop;
import io.netty.channel.IoRegistration;
import io.netty.channel.SimpleChannelInboundHandler;
import io.netty.channel.unix.FileDescriptor;
import io.netty.channel.uring.IoUringIoHandle;
import io.netty.channel.uring.IoUringIoOps;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

@Isolated
class TransportTest {
    private static final int BYTES = 32 * 1024;
    private static final int BYTES_A_READ = 64;
    private static final int READS_A_TURN = 16;

    @ParameterizedTest
    @EnumSource
    void aSocketThatAlwaysHasMoreToReadLetsTheLoopRunItsTasks(Transport wanted) throws Exception {
        Transport.Loops loops = Transports.start(
                wanted, kind -> kind.start("test", 1), Transport.Loops::transport, Transport.Loops::stop);
        var accepted = new Flooded();
        var dialed = new Flooded();
        try {
            var server = new ServerBootstrap()
                    .group(loops.group())
                    .childOption(ChannelOption.RECVBUF_ALLOCATOR, smallReads())
                    .childHandler(accepted);
            var listener = loops.transport().listen(server, new InetSocketAddress(InetAddress.getLoopbackAddress(), 0));
            new Bootstrap()
                    .group(loops.group())
                    .channelFactory(loops.transport().sockets())
                    .option(ChannelOption.RECVBUF_ALLOCATOR, smallReads())
                    .handler(dialed)
                    .connect(listener.localAddress());

            assertThat(accepted.longestRun.get(20, SECONDS)).isBetween(1, READS_A_TURN);
            assertThat(dialed.longestRun.get(20, SECONDS)).isBetween(1, READS_A_TURN);
        } finally {
            loops.stop();
        }
    }

    @Test
    void aPollThatNobodyCancelsDoesNotKeepAnIoUringLoopFromStopping() throws Exception {
        Transport.Loops loops = Transports.start(
                Transport.IO_URING, kind -> kind.start("test", 1), Transport.Loops::transport, Transport.Loops::stop);
        FileDescriptor[] pipe = FileDescriptor.pipe();
        var forgetful = new IoUringIoHandle() {
            @Override
            public void handle(IoRegistration registration, IoEvent event) {}

            @Override
            public void close() {}
        };
        byte pollAdd = 6;
        int pollIn = 1;
        short none = 0;
        var poll = new IoUringIoOps(pollAdd, (byte) 0, none, pipe[0].intValue(), 0, 0, 0, pollIn, 1L, none, none, 0, 0);
        ((IoEventLoop) loops.group().next()).register(forgetful).get().submit(poll);

        loops.stop();

        assertThat(loops.group().awaitTermination(20, SECONDS)).isTrue();
        pipe[0].close();
        pipe[1].close();
    }

    /** A corrupted heap aborts the process, so the loops run in one of their own. */
    @Test
    void stoppingIoUringLoopsLeavesTheNativeHeapIntact(@TempDir Path directory) throws Exception {
        Transports.start(
                        Transport.IO_URING,
                        kind -> kind.start("test", 1),
                        Transport.Loops::transport,
                        Transport.Loops::stop)
                .stop();
        Path output = directory.resolve("output");
        Process process = new ProcessBuilder(
                        Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                        "-cp",
                        System.getProperty("java.class.path"),
                        StartsAndStops.class.getName())
                .directory(directory.toFile())
                .redirectErrorStream(true)
                .redirectOutput(output.toFile())
                .start();
        try {
            assertThat(process.waitFor(100, SECONDS)).isTrue();
            assertThat(process.exitValue()).as(Files.readString(output)).isZero();
        } finally {
            process.destroyForcibly();
        }
    }

    static final class StartsAndStops {
        /** Netty's own handler aborts within about a hundred rounds. */
        private static final int ROUNDS = 500;

        private StartsAndStops() {}

        public static void main(String[] args) {
            for (int round = 0; round < ROUNDS; round++) {
                Transport.Loops loops = Transport.IO_URING.start("test", 2);
                loops.group().forEach(loop -> loop.submit(() -> {}).syncUninterruptibly());
                if (round % 2 == 0) {
                    loops.group().forEach(loop -> loop.execute(() -> {}));
                }
                loops.stop();
            }
        }
    }

    private static FixedRecvByteBufAllocator smallReads() {
        var reads = new FixedRecvByteBufAllocator(BYTES_A_READ);
        reads.maxMessagesPerRead(READS_A_TURN);
        return reads;
    }

    /** Floods its peer, and counts its own reads while a task waits. */
    private static final class Flooded extends SimpleChannelInboundHandler<ByteBuf> {
        final CompletableFuture<Integer> longestRun = new CompletableFuture<>();
        private int run;
        private int longest;
        private int received;

        @Override
        public void channelActive(ChannelHandlerContext context) {
            context.writeAndFlush(Unpooled.wrappedBuffer(new byte[BYTES]));
        }

        @Override
        protected void channelRead0(ChannelHandlerContext context, ByteBuf bytes) {
            if (run++ == 0) {
                context.executor().execute(() -> run = 0);
            }
            longest = Math.max(longest, run);
            received += bytes.readableBytes();
            if (received == BYTES) {
                longestRun.complete(longest);
            }
        }
    }
}
