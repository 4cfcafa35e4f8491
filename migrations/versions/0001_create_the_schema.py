"""Create the schema"""

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "accounts",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_accounts")),
        sa.UniqueConstraint("name", name=op.f("uq_accounts_name")),
    )
    op.create_table(
        "collections",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("description", sa.Text(), nullable=True),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_collections")),
        sa.UniqueConstraint("name", name=op.f("uq_collections_name")),
    )
    op.create_table(
        "head",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.CheckConstraint("id = 1", name=op.f("ck_head_one_row")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_head")),
    )
    op.create_table(
        "seeds",
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.PrimaryKeyConstraint("digest", name=op.f("pk_seeds")),
    )
    op.create_table(
        "log",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("account_id", sa.Integer(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("detail", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["accounts.id"], name=op.f("fk_log_account_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_log")),
    )
    op.create_table(
        "revisions",
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("account_id", sa.Integer(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(["account_id"], ["accounts.id"], name=op.f("fk_revisions_account_id")),
        sa.PrimaryKeyConstraint("number", name=op.f("pk_revisions")),
    )
    op.create_table(
        "substances",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("collection_id", sa.Integer(), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("state", sa.Text(), nullable=False),
        sa.CheckConstraint("state IN ('condensed', 'gas')", name=op.f("ck_substances_state")),
        sa.ForeignKeyConstraint(
            ["collection_id"], ["collections.id"], name=op.f("fk_substances_collection_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_substances")),
        sa.UniqueConstraint("collection_id", "name", name=op.f("uq_substances_collection_id_name")),
    )
    op.create_table(
        "tokens",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("account_id", sa.Integer(), nullable=False),
        sa.Column("role", sa.Text(), nullable=False),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("revoked_at", sa.DateTime(), nullable=True),
        sa.CheckConstraint("role IN ('assessor', 'editor')", name=op.f("ck_tokens_role")),
        sa.ForeignKeyConstraint(["account_id"], ["accounts.id"], name=op.f("fk_tokens_account_id")),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_tokens")),
        sa.UniqueConstraint("hash", name=op.f("uq_tokens_hash")),
    )
    op.create_table(
        "assessments",
        sa.Column("id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("substance_id", sa.Integer(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("digest", sa.Text(), nullable=False),
        sa.Column("author_id", sa.Integer(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        sa.Column("based_on", sa.Integer(), nullable=True),
        sa.Column("reviewer_id", sa.Integer(), nullable=True),
        sa.Column("reviewed_at", sa.DateTime(), nullable=True),
        sa.Column("comment", sa.Text(), nullable=True),
        sa.CheckConstraint("origin IN ('submitted', 'imported', 'seed')", name=op.f("ck_assessments_origin")),
        sa.CheckConstraint(
            "status IN ('draft', 'published', 'rejected', 'withdrawn')", name=op.f("ck_assessments_status")
        ),
        sa.ForeignKeyConstraint(["author_id"], ["accounts.id"], name=op.f("fk_assessments_author_id")),
        sa.ForeignKeyConstraint(["based_on"], ["assessments.id"], name=op.f("fk_assessments_based_on")),
        sa.ForeignKeyConstraint(["reviewer_id"], ["accounts.id"], name=op.f("fk_assessments_reviewer_id")),
        sa.ForeignKeyConstraint(
            ["substance_id"], ["substances.id"], name=op.f("fk_assessments_substance_id")
        ),
        sa.PrimaryKeyConstraint("id", name=op.f("pk_assessments")),
    )
    op.create_index(op.f("ix_assessments_status"), "assessments", ["status"], unique=False)
    op.create_index(op.f("ix_assessments_substance_id"), "assessments", ["substance_id"], unique=False)
    op.create_table(
        "search_path",
        sa.Column("revision", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("collection_id", sa.Integer(), nullable=False),
        sa.ForeignKeyConstraint(
            ["collection_id"], ["collections.id"], name=op.f("fk_search_path_collection_id")
        ),
        sa.ForeignKeyConstraint(["revision"], ["revisions.number"], name=op.f("fk_search_path_revision")),
        sa.PrimaryKeyConstraint("revision", "position", name=op.f("pk_search_path")),
    )
    op.create_table(
        "sessions",
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("token_id", sa.Integer(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        sa.ForeignKeyConstraint(["token_id"], ["tokens.id"], name=op.f("fk_sessions_token_id")),
        sa.PrimaryKeyConstraint("hash", name=op.f("pk_sessions")),
    )
    op.create_table(
        "changes",
        sa.Column("revision", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("substance_id", sa.Integer(), nullable=False),
        sa.Column("action", sa.Text(), nullable=False),
        sa.Column("assessment_id", sa.Integer(), nullable=False),
        sa.Column("current_id", sa.Integer(), nullable=True),
        sa.CheckConstraint("action IN ('publish', 'withdraw')", name=op.f("ck_changes_action")),
        sa.ForeignKeyConstraint(["assessment_id"], ["assessments.id"], name=op.f("fk_changes_assessment_id")),
        sa.ForeignKeyConstraint(["current_id"], ["assessments.id"], name=op.f("fk_changes_current_id")),
        sa.ForeignKeyConstraint(["revision"], ["revisions.number"], name=op.f("fk_changes_revision")),
        sa.ForeignKeyConstraint(["substance_id"], ["substances.id"], name=op.f("fk_changes_substance_id")),
        sa.PrimaryKeyConstraint("revision", "substance_id", name=op.f("pk_changes")),
    )
    op.create_index(op.f("ix_changes_substance_id"), "changes", ["substance_id"], unique=False)
    op.create_table(
        "composition",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("element", sa.Text(), nullable=False),
        sa.Column("amount", sa.Double(), nullable=False),
        sa.CheckConstraint("amount > 0", name=op.f("ck_composition_amount")),
        sa.ForeignKeyConstraint(
            ["assessment_id"], ["assessments.id"], name=op.f("fk_composition_assessment_id")
        ),
        sa.PrimaryKeyConstraint("assessment_id", "position", name=op.f("pk_composition")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "documents",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("json", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["assessment_id"], ["assessments.id"], name=op.f("fk_documents_assessment_id")
        ),
        sa.PrimaryKeyConstraint("assessment_id", name=op.f("pk_documents")),
    )
    op.create_table(
        "equilibria",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("equation", sa.Text(), nullable=False),
        sa.Column("t_low", sa.Double(), nullable=False),
        sa.Column("t_high", sa.Double(), nullable=False),
        sa.Column("a", sa.Double(), nullable=False),
        sa.Column("b", sa.Double(), nullable=False),
        sa.Column("u_a", sa.Double(), nullable=True),
        sa.Column("u_b", sa.Double(), nullable=True),
        sa.Column("correlation", sa.Double(), nullable=True),
        sa.CheckConstraint("0 <= t_low AND t_low < t_high", name=op.f("ck_equilibria_range")),
        sa.ForeignKeyConstraint(
            ["assessment_id"], ["assessments.id"], name=op.f("fk_equilibria_assessment_id")
        ),
        sa.PrimaryKeyConstraint("assessment_id", "number", name=op.f("pk_equilibria")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "findings",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("place", sa.Text(), nullable=False),
        sa.Column("message", sa.Text(), nullable=False),
        sa.Column("size", sa.Double(), nullable=True),
        sa.Column("severity", sa.Text(), nullable=False),
        sa.ForeignKeyConstraint(
            ["assessment_id"], ["assessments.id"], name=op.f("fk_findings_assessment_id")
        ),
        sa.PrimaryKeyConstraint("assessment_id", "number", name=op.f("pk_findings")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "formation_terms",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("correlation", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("power", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("element", sa.Text(), nullable=False),
        sa.Column("x_low", sa.Double(), nullable=False),
        sa.Column("x_high", sa.Double(), nullable=False),
        sa.Column("coefficient", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["assessment_id"], ["assessments.id"], name=op.f("fk_formation_terms_assessment_id")
        ),
        sa.PrimaryKeyConstraint("assessment_id", "correlation", "power", name=op.f("pk_formation_terms")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "literature_references",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("citation", sa.Text(), nullable=False),
        sa.Column("key", sa.Text(), nullable=True),
        sa.Column("doi", sa.Text(), nullable=True),
        sa.Column("url", sa.Text(), nullable=True),
        sa.ForeignKeyConstraint(
            ["assessment_id"], ["assessments.id"], name=op.f("fk_literature_references_assessment_id")
        ),
        sa.PrimaryKeyConstraint("assessment_id", "number", name=op.f("pk_literature_references")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "measurements",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("series", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("quantity", sa.Text(), nullable=False),
        sa.Column("t", sa.Double(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.Column("t_ref", sa.Double(), nullable=True),
        sa.Column("uncertainty", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["assessment_id"], ["assessments.id"], name=op.f("fk_measurements_assessment_id")
        ),
        sa.PrimaryKeyConstraint("assessment_id", "series", "position", name=op.f("pk_measurements")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "names",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("phase", sa.Integer(), nullable=True),
        sa.CheckConstraint("kind IN ('name', 'alias', 'label')", name=op.f("ck_names_kind")),
        sa.ForeignKeyConstraint(["assessment_id"], ["assessments.id"], name=op.f("fk_names_assessment_id")),
        sa.PrimaryKeyConstraint("assessment_id", "position", name=op.f("pk_names")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "phases",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("transition_enthalpy", sa.Double(), nullable=True),
        sa.Column("u_transition_enthalpy", sa.Double(), nullable=True),
        sa.CheckConstraint("kind IN ('solid', 'liquid', 'gas')", name=op.f("ck_phases_kind")),
        sa.ForeignKeyConstraint(["assessment_id"], ["assessments.id"], name=op.f("fk_phases_assessment_id")),
        sa.PrimaryKeyConstraint("assessment_id", "number", name=op.f("pk_phases")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "properties",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("formula", sa.Text(), nullable=False),
        sa.Column("hill", sa.Text(), nullable=False),
        sa.Column("charge", sa.Double(), nullable=False),
        sa.Column("molar_mass", sa.Double(), nullable=False),
        sa.Column("gas_constant", sa.Double(), nullable=False),
        sa.Column("standard_pressure", sa.Double(), nullable=False),
        sa.Column("reference_state", sa.Boolean(), nullable=False),
        sa.Column("secondary", sa.Boolean(), nullable=False),
        sa.Column("estimate", sa.Text(), nullable=True),
        sa.Column("phi_zero", sa.Text(), nullable=True),
        sa.Column("faults", sa.Integer(), nullable=False),
        sa.Column("t_low", sa.Double(), nullable=True),
        sa.Column("t_high", sa.Double(), nullable=True),
        sa.Column("cp298", sa.Double(), nullable=True),
        sa.Column("s298", sa.Double(), nullable=True),
        sa.Column("dfh298", sa.Double(), nullable=True),
        sa.Column("h298_h0", sa.Double(), nullable=True),
        sa.Column("u_s298", sa.Double(), nullable=True),
        sa.Column("u_dfh298", sa.Double(), nullable=True),
        sa.Column("u_h298_h0", sa.Double(), nullable=True),
        sa.Column("to_h", sa.Double(), nullable=True),
        sa.Column("to_h298", sa.Double(), nullable=True),
        sa.Column("to_h0", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["assessment_id"], ["assessments.id"], name=op.f("fk_properties_assessment_id")
        ),
        sa.PrimaryKeyConstraint("assessment_id", name=op.f("pk_properties")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "phi_pieces",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("phase", sa.Integer(), nullable=False),
        sa.Column("t_low", sa.Double(), nullable=False),
        sa.Column("t_high", sa.Double(), nullable=False),
        sa.Column("f1", sa.Double(), nullable=False),
        sa.Column("f2", sa.Double(), nullable=False),
        sa.Column("f3", sa.Double(), nullable=False),
        sa.Column("f4", sa.Double(), nullable=False),
        sa.Column("f5", sa.Double(), nullable=False),
        sa.Column("f6", sa.Double(), nullable=False),
        sa.Column("f7", sa.Double(), nullable=False),
        sa.Column("origin", sa.Text(), nullable=False),
        sa.Column("max_error", sa.Double(), nullable=False),
        sa.Column("max_error_s", sa.Double(), nullable=False),
        sa.Column("max_error_cp", sa.Double(), nullable=False),
        sa.CheckConstraint("origin IN ('published', 'exact', 'fitted')", name=op.f("ck_phi_pieces_origin")),
        sa.CheckConstraint("0 <= t_low AND t_low < t_high", name=op.f("ck_phi_pieces_range")),
        sa.ForeignKeyConstraint(
            ["assessment_id", "phase"],
            ["phases.assessment_id", "phases.number"],
            name=op.f("fk_phi_pieces_assessment_id_phase"),
        ),
        sa.PrimaryKeyConstraint("assessment_id", "number", name=op.f("pk_phi_pieces")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "segments",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("phase", sa.Integer(), nullable=False),
        sa.Column("t_low", sa.Double(), nullable=False),
        sa.Column("t_high", sa.Double(), nullable=False),
        sa.Column("h", sa.Double(), nullable=False),
        sa.Column("s", sa.Double(), nullable=True),
        sa.CheckConstraint("0 <= t_low AND t_low < t_high", name=op.f("ck_segments_range")),
        sa.ForeignKeyConstraint(
            ["assessment_id", "phase"],
            ["phases.assessment_id", "phases.number"],
            name=op.f("fk_segments_assessment_id_phase"),
        ),
        sa.PrimaryKeyConstraint("assessment_id", "number", name=op.f("pk_segments")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "spans",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("number", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("phase", sa.Integer(), nullable=False),
        sa.Column("t_low", sa.Double(), nullable=False),
        sa.Column("t_high", sa.Double(), nullable=False),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column("cp_uncertainty", sa.Double(), nullable=True),
        sa.CheckConstraint("0 <= t_low AND t_low < t_high", name=op.f("ck_spans_range")),
        sa.ForeignKeyConstraint(
            ["assessment_id", "phase"],
            ["phases.assessment_id", "phases.number"],
            name=op.f("fk_spans_assessment_id_phase"),
        ),
        sa.PrimaryKeyConstraint("assessment_id", "number", name=op.f("pk_spans")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "cp_terms",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("segment", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("exponent", sa.Double(), nullable=False),
        sa.Column("coefficient", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["assessment_id", "segment"],
            ["segments.assessment_id", "segments.number"],
            name=op.f("fk_cp_terms_assessment_id_segment"),
        ),
        sa.PrimaryKeyConstraint("assessment_id", "segment", "exponent", name=op.f("pk_cp_terms")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "einstein_terms",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("segment", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("amplitude", sa.Double(), nullable=False),
        sa.Column("theta", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["assessment_id", "segment"],
            ["segments.assessment_id", "segments.number"],
            name=op.f("fk_einstein_terms_assessment_id_segment"),
        ),
        sa.PrimaryKeyConstraint("assessment_id", "segment", "position", name=op.f("pk_einstein_terms")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "submitted_coefficients",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("span", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("form", sa.Text(), nullable=False),
        sa.Column("value", sa.Double(), nullable=False),
        sa.ForeignKeyConstraint(
            ["assessment_id", "span"],
            ["spans.assessment_id", "spans.number"],
            name=op.f("fk_submitted_coefficients_assessment_id_span"),
        ),
        sa.PrimaryKeyConstraint("assessment_id", "span", "position", name=op.f("pk_submitted_coefficients")),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "table_rows",
        sa.Column("assessment_id", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("span", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("position", sa.Integer(), autoincrement=False, nullable=False),
        sa.Column("t", sa.Double(), nullable=False),
        sa.Column("cp", sa.Double(), nullable=False),
        sa.Column("s", sa.Double(), nullable=True),
        sa.Column("h_h0", sa.Double(), nullable=True),
        sa.Column("h_h298", sa.Double(), nullable=True),
        sa.ForeignKeyConstraint(
            ["assessment_id", "span"],
            ["spans.assessment_id", "spans.number"],
            name=op.f("fk_table_rows_assessment_id_span"),
        ),
        sa.PrimaryKeyConstraint("assessment_id", "span", "position", name=op.f("pk_table_rows")),
        sqlite_with_rowid=False,
    )
    op.execute("INSERT INTO head (id, revision) VALUES (1, 0)")
