package dev.tailcut.live.proxy.http;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;

import io.netty.buffer.UnpooledByteBufAllocator;
import io.netty.channel.ChannelHandler;
import io.netty.channel.embedded.EmbeddedChannel;
import io.netty.handler.codec.http.HttpContent;
import io.netty.util.ReferenceCountUtil;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

class DecoderBufferTest {
    private static final int CHUNK_BYTES = 0x4000;
    private static final int CHUNKS = 500;

    static Stream<Arguments> decoders() {
        return Stream.of(
                Arguments.of(new RequestDecoder(8192), "POST / HTTP/1.1"),
                Arguments.of(new ResponseDecoder(8192), "HTTP/1.1 200 OK"));
    }

    /** Every read ends within a chunk's size, so the decoder's buffer never runs empty. */
    @ParameterizedTest(name = "{1}")
    @MethodSource("decoders")
    void doesNotKeepTheBodyThatItHasPassedOn(ChannelHandler decoder, String firstLine) {
        var memory = new UnpooledByteBufAllocator(false);
        var channel = new EmbeddedChannel(decoder);
        channel.config().setAllocator(memory);
        String read = "00\r\n" + "x".repeat(CHUNK_BYTES) + "\r\n40";
        long passedOn = 0;
        long mostHeld = 0;

        receive(channel, firstLine + "\r\nTransfer-Encoding: chunked\r\n\r\n40");
        for (int chunk = 0; chunk < CHUNKS; chunk++) {
            passedOn += receive(channel, read);
            mostHeld = Math.max(mostHeld, memory.metric().usedHeapMemory());
        }
        channel.finishAndReleaseAll();

        assertThat(passedOn).isEqualTo((long) CHUNKS * CHUNK_BYTES);
        assertThat(mostHeld).isBetween(1L, 8L * CHUNK_BYTES);
    }

    /** Returns the bytes of body that come out. They are released only after the read, as by a socket's write. */
    private static long receive(EmbeddedChannel channel, String bytes) {
        channel.writeInbound(channel.alloc().heapBuffer(bytes.length()).writeBytes(bytes.getBytes(US_ASCII)));
        long body = 0;
        for (Object message = channel.readInbound(); message != null; message = channel.readInbound()) {
            body += message instanceof HttpContent part ? part.content().readableBytes() : 0;
            ReferenceCountUtil.release(message);
        }
        return body;
    }
}
