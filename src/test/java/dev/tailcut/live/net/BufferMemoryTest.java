package dev.tailcut.live.net;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufAllocator;
import io.netty.buffer.Unpooled;
import io.netty.channel.FixedRecvByteBufAllocator;
import io.netty.channel.embedded.EmbeddedChannel;
import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.parallel.Isolated;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Isolated
class BufferMemoryTest {
    private static final int MEMORY = 1 << 20;

    @ParameterizedTest
    @CsvSource({
        "64, 256, 24000, 64",
        "1024, 256, 24000, 256",
        "256, 256, 640, 256",
        "700, 700, 1024, 196",
        "1000, 1000, 1024, 128"
    })
    void theLimitIsWhatTheJvmAllowsAndTheHostHasLeft(long direct, long heap, long host, long limit) {
        assertThat(BufferMemory.limitOf(direct << 20, heap << 20, host << 20)).isEqualTo(limit << 20);
    }

    @ParameterizedTest
    @CsvSource({
        "HIGH, 2.0, HIGH",
        "FULL, 0.6, FULL",
        "FULL, 0.01, NONE",
        "EXHAUSTED, 0.4, EXHAUSTED",
        "EXHAUSTED, 0, HIGH"
    })
    void neitherGenerousChargesNorFreedChunksAloneRefuseWork(Pressure allocated, double charged, Pressure expected) {
        assertThat(BufferMemory.pressureOf(allocated, charged)).isEqualTo(expected);
    }

    @Test
    @SuppressWarnings({"deprecation", "try"})
    void underPressureOneSmallReadFillsAChannel() {
        Backlog backlog = Backlog.ofSocket();
        var socket = new EmbeddedChannel(backlog);
        socket.config().setRecvByteBufAllocator(new FixedRecvByteBufAllocator(128 * 1024));
        ShortReads.applyTo(socket, backlog);
        var reads = socket.config().getRecvByteBufAllocator().newHandle();

        try (var scarce = new ScarceMemory(MEMORY)) {
            ByteBuf read = reads.allocate(ByteBufAllocator.DEFAULT);
            assertThat(read.capacity()).isEqualTo(8 * 1024);
            socket.write(read.writerIndex(read.capacity()));
            assertThat(socket.isWritable()).isFalse();
        }

        socket.flush();
        ByteBuf read = reads.allocate(ByteBufAllocator.DEFAULT);
        assertThat(read.capacity()).isEqualTo(128 * 1024);
        socket.write(read.writerIndex(32 * 1024));
        assertThat(socket.isWritable()).isTrue();
        socket.finishAndReleaseAll();
    }

    @Test
    @SuppressWarnings("try")
    void aPausedSocketThatIsReadAnywayFailsOnceMemoryIsExhausted() {
        var socket = new EmbeddedChannel(Backlog.ofSocket());
        socket.config().setAutoRead(false);
        socket.writeInbound(Unpooled.wrappedBuffer(new byte[1]));
        assertThat(socket.isOpen()).isTrue();

        try (var scarce = new ScarceMemory(MEMORY)) {
            Backlog.setUndecoded(socket, MEMORY);
            socket.pipeline().fireChannelRead(Unpooled.wrappedBuffer(new byte[1]));
        }

        assertThat(socket.isOpen()).isFalse();
        assertThatThrownBy(socket::checkException).isInstanceOf(IOException.class);
        socket.finishAndReleaseAll();
    }
}
