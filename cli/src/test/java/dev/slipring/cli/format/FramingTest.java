package dev.slipring.cli.format;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIOException;
import static org.junit.jupiter.params.provider.Arguments.arguments;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.SequenceInputStream;
import java.nio.charset.Charset;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Bytes are written as strings with one character for each. */
class FramingTest {
    private static final int LIMIT = 100;

    static Stream<Arguments> goodInputs() {
        String longest = "x".repeat(LIMIT);
        return Stream.of(
                arguments(Framing.TEXT, "", List.of()),
                arguments(Framing.TEXT, "a\nb\r\nc\rd", List.of("a", "b", "c", "d")),
                arguments(Framing.TEXT, "\n\r\n\r\r\n\n", List.of("", "", "", "", "")),
                arguments(Framing.TEXT, "\357\273\277a\n\357\273\277b\n", List.of("a", "\357\273\277b")),
                arguments(Framing.TEXT, "caf\351\n\377\0\033 \n", List.of("caf\351", "\377\0\033 ")),
                arguments(Framing.TEXT, "a\0b\n", List.of("a\0b")),
                arguments(Framing.TEXT, "ab\0\n", List.of("ab\0")),
                arguments(Framing.TEXT, longest + "\r\n" + longest, List.of(longest, longest)),
                arguments(Framing.RAW, "\377\376a\r\n\rb\n\n", List.of("\377\376a\r", "\rb", "")),
                arguments(Framing.NUL, "a\nb\r\0\0c", List.of("a\nb\r", "", "c")),
                arguments(Framing.LEN16, "\0\2a\n\0\0\0\144" + longest, List.of("a\n", "", longest)),
                arguments(Framing.LEN32, "\0\0\0\1\377\0\0\0\0", List.of("\377", "")),
                arguments(Framing.WHOLE, "", List.of("")),
                arguments(Framing.WHOLE, longest, List.of(longest)),
                arguments(Framing.HEX, "00fF\r\n\n 61\t62 \r63", List.of("\0\377", "", "ab", "c")),
                arguments(Framing.JSONL, "{\"payload\":\"" + longest + "\"}", List.of(longest)),
                arguments(
                        Framing.JSONL,
                        "\357\273\277{\"payload\":\"\\u00e9\\n\"}\r\n\r\n{\"position\":4,\n \"base64\": \"AP8=\"\n}",
                        List.of("\303\251\n", "\0\377")));
    }

    @ParameterizedTest
    @MethodSource("goodInputs")
    void inputIsCutTheSameHoweverItArrives(Framing format, String input, List<String> messages) throws IOException {
        assertThat(readAll(format, stream(input), null)).isEqualTo(messages);
        assertThat(readAll(format, byteByByte(input.getBytes(ISO_8859_1)), null))
                .isEqualTo(messages);
    }

    static Stream<Arguments> badInputs() {
        String good = "{\"payload\":\"a\"}\n";
        return Stream.of(
                arguments(Framing.TEXT, "a\r\n" + "x".repeat(LIMIT + 1) + "\n", "line 2", "maximum of 100 bytes"),
                arguments(Framing.NUL, "ab\0" + "x".repeat(LIMIT + 1), "offset 3", "--arena"),
                arguments(Framing.LEN16, "\0\1a\0", "offset 3", "1 of the 2 bytes of its length"),
                arguments(Framing.LEN32, "\0\0\0\1a\0\0\0\5ab", "offset 5", "2 of its 5 bytes"),
                arguments(Framing.LEN32, "\0\0\0\0\377\377\377\377", "offset 4", "4294967295 bytes"),
                arguments(Framing.HEX, "61\n616\n", "line 2", "only one hex digit"),
                arguments(Framing.HEX, "61\n0x61\n", "line 2", "'x' is not a hex digit"),
                arguments(Framing.JSONL, good + "{\"payload\":\"a\"\n" + good, "line 2", "bad JSON"),
                arguments(Framing.JSONL, good + "{\"payload\":\"a", "line 2", "ends in the middle"),
                arguments(Framing.JSONL, good + "\nhello\n", "line 3", "bad JSON"),
                arguments(Framing.JSONL, good + "[]", "line 2", "not a JSON object"),
                arguments(Framing.JSONL, good + "{\"tag\":1}", "line 2", "no payload"),
                arguments(Framing.JSONL, good + "{\"payload\":\"a\",\"tags\":1}", "line 2", "\"tags\" is unknown"),
                arguments(Framing.JSONL, good + "{\"payload\":\"a\",\"base64\":\"\"}", "line 2", "more than one"),
                arguments(Framing.JSONL, good + "{\"payload\":{}}", "line 2", "must be a string"),
                arguments(Framing.JSONL, good + "{\"payload\":\"\",\"tag\":4294967296}", "line 2", "whole number"),
                arguments(Framing.JSONL, good + "{\"payload\":\"\",\"tag\":1.5}", "line 2", "whole number"),
                arguments(Framing.JSONL, good + "{\"payload\":\"\\ud800\"}", "line 2", "surrogate"),
                arguments(Framing.JSONL, good + "{\"payload\":\"caf\351 \"}", "line 2", "--encoding"),
                arguments(Framing.JSONL, good + "{\"base64\":\"a!\"}", "line 2", "not base64"),
                arguments(Framing.JSONL, good + "{\"payload\":\"" + "\303\251".repeat(51) + "\"}", "line 2", "maximum"),
                arguments(Framing.TEXT, "\377\376a\0\n\0\0\334b\0", "line 2", "not valid UTF-16LE"),
                arguments(Framing.TEXT, "\377\376a\0\n\0b", "line 2", "not valid UTF-16LE"));
    }

    @ParameterizedTest
    @MethodSource("badInputs")
    void faultIsPlacedAfterTheMessageBeforeIt(Framing format, String input, String place, String cause)
            throws IOException {
        MessageReader reader = format.reader(stream(input), null, LIMIT, 0);
        assertThat(reader.next()).isTrue();
        assertThatIOException().isThrownBy(reader::next).withMessageContaining(cause);
        assertThat(reader.place()).isEqualTo(place);
    }

    @ParameterizedTest
    @CsvSource({"TEXT,''", "RAW,''", "NUL,''", "WHOLE,''", "HEX,''", "JSONL,{\"payload\":\""})
    void endlessMessageIsRefusedAtTheLimit(Framing format, String opening) {
        InputStream endless = new InputStream() {
            private int count;

            @Override
            public int read() {
                assertThat(++count < 1 << 18).as("it stops reading").isTrue();
                return 'a';
            }
        };
        assertThatIOException()
                .isThrownBy(() -> readAll(format, new SequenceInputStream(stream(opening), endless), null))
                .withMessageContaining("longer than the topic's maximum");
    }

    static Stream<Arguments> completeMessages() {
        return Stream.of(
                arguments(Framing.TEXT, "\n"),
                arguments(Framing.TEXT, "a\r"),
                arguments(Framing.TEXT, "\377\376a\0\n\0"),
                arguments(Framing.NUL, "a\0"),
                arguments(Framing.LEN16, "\0\1a"),
                arguments(Framing.HEX, "61\n"),
                arguments(Framing.JSONL, "{\"payload\":\"\"}\n"));
    }

    @ParameterizedTest
    @MethodSource("completeMessages")
    void completeMessageDoesNotWaitForMoreInput(Framing format, String input) throws IOException {
        InputStream silent = new InputStream() {
            @Override
            public int read() {
                throw new AssertionError("a pipe would block here");
            }
        };
        assertThat(format.reader(new SequenceInputStream(stream(input), silent), null, LIMIT, 0)
                        .next())
                .isTrue();
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void byteOrderMarkDecidesTheEncoding(String encoding) throws IOException {
        byte[] input = "\ufeff上é\r\n😀".getBytes(encoding);
        List<String> expected = List.of(utf8("上é"), utf8("😀"));
        assertThat(readAll(Framing.TEXT, byteByByte(input), null)).isEqualTo(expected);
        assertThat(readAll(Framing.TEXT, new ByteArrayInputStream(input), ISO_8859_1))
                .isEqualTo(expected);
    }

    @ParameterizedTest
    @ValueSource(strings = {"UTF-16LE", "UTF-16BE", "UTF-32LE", "UTF-32BE"})
    void wideTextWithoutAMarkIsRefusedWithAdviceThatWorks(String encoding) throws IOException {
        for (String line : List.of("a\n", "hello", "Привет, мир\r\n", "東京証券取引所の株価\n")) {
            byte[] input = line.getBytes(encoding);
            assertThatIOException()
                    .isThrownBy(() -> readAll(Framing.TEXT, new ByteArrayInputStream(input), null))
                    .withMessageContaining("--encoding " + encoding);
            assertThat(readAll(Framing.TEXT, new ByteArrayInputStream(input), Charset.forName(encoding)))
                    .containsExactly(utf8(line.strip()));
        }
    }

    @Test
    void byteOrderIsNotGuessed() {
        assertThatIOException()
                .isThrownBy(() -> readAll(Framing.TEXT, stream("a\0\n\0"), Charset.forName("UTF-16")))
                .withMessageContaining("UTF-16LE");
    }

    @Test
    void longTextIsConvertedAcrossBlocks() throws IOException {
        byte[] input = "株価 é😀\r\n".repeat(20_000).getBytes("GB18030");
        assertThat(readAll(Framing.TEXT, new ByteArrayInputStream(input), Charset.forName("GB18030")))
                .hasSize(20_000)
                .containsOnly(utf8("株価 é😀"));
    }

    private static List<String> readAll(Framing format, InputStream in, Charset encoding) throws IOException {
        MessageReader reader = format.reader(in, encoding, LIMIT, 0);
        List<String> messages = new ArrayList<>();
        while (reader.next()) {
            messages.add(new String(reader.bytes, reader.offset, reader.length, ISO_8859_1));
        }
        return messages;
    }

    private static String utf8(String text) {
        return new String(text.getBytes(UTF_8), ISO_8859_1);
    }

    private static InputStream stream(String bytes) {
        return new ByteArrayInputStream(bytes.getBytes(ISO_8859_1));
    }

    private static InputStream byteByByte(byte[] bytes) {
        return new ByteArrayInputStream(bytes) {
            @Override
            public synchronized int read(byte[] into, int offset, int length) {
                return super.read(into, offset, Math.min(1, length));
            }
        };
    }
}
