/* valid3d explain */
#include "cli/cli.h"

enum { WIDTH = 80, INDENT = 9 };

static void write_paragraph(const char *label, const char *text)
{
    int column = printf("%-*s", INDENT - 1, label);
    for (int length; (length = (int)strcspn(text, " ")) > 0; text += length + (text[length] == ' ')) {
        if (column + 1 + length > WIDTH)
            column = printf("\n%*s", INDENT - 1, "") - 1;
        column += printf(" %.*s", length, text);
    }
    putchar('\n');
}

static const v3d_code_info *find_code(const char *word)
{
    const v3d_code_info *info;
    for (size_t i = 0; (info = v3d_code_at(i)); i++)
        if (v3d_same_word(word, info->name) || strcmp(word, v3d_fixed(info->code, 0).text) == 0)
            break;
    return info;
}

int v3d_command_explain(int count, char **words)
{
    const v3d_code_info *info;
    if (count == 0 || strcmp(words[0], "--help") == 0) {
        for (size_t i = 0; (info = v3d_code_at(i)); i++)
            printf("%d %-38s %s\n", (int)info->code, info->name, info->title);
        return V3D_EXIT_DONE;
    }
    for (int i = 0; i < count; i++) {
        info = find_code(words[i]);
        if (!info)
            return v3d_refuse_usage(v3d_say("there is no code '%.80s'; 'valid3d explain' lists them", words[i]).text);
        printf("%s%d %s: %s\n\n", i ? "\n" : "", (int)info->code, info->name, info->title);
        write_paragraph("Meaning", info->meaning);
        write_paragraph("Cause", info->cause);
        write_paragraph("Fix", info->fix);
    }
    return V3D_EXIT_DONE;
}
